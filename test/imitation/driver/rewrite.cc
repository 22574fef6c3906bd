#include "rewrite.h"

#include <regex>
#include <sstream>

#include "recursion.h"
#include "vendor.h"

namespace imitation {
namespace {

bool contains(const std::string& line, const char* part) {
  return line.find(part) != std::string::npos;
}

// `lanes` is empty for a scalar.
std::string oneOf(const std::string& lanes) {
  if (lanes.empty()) return "1.0";
  std::string all = "<float 1.0";
  for (int i = 1; i < std::stoi(lanes); i++) all += ", float 1.0";
  return all + ">";
}

// Real compilers scale a divisor whose reciprocal would overflow or lose digits. Here such a divisor, known
// by its square being zero or infinite, gets the true quotient.
std::string divideByReciprocal(const std::string& line, size_t serial) {
  static const std::regex division(
      R"(\s*(%\S+) = fdiv (?:[a-z]+ )*?(float|<(\d+) x float>) (<[^>]*>|[^,]+), (<[^>]*>|[^,]+)(, !.*)?)");
  std::smatch parts;
  if (!std::regex_match(line, parts, division)) return line;
  const std::string result = parts[1], type = parts[2], lanes = parts[3], dividend = parts[4],
                    divisor = parts[5];
  const std::string flags = lanes.empty() ? "i1" : "<" + lanes + " x i1>";
  std::ostringstream code;
  const auto step = [&](const char* name, const char* operation, const std::string& a, const std::string& b) {
    const std::string value = std::string("%imitation.") + name + std::to_string(serial);
    code << "  " << value << " = " << operation << " " << type << " " << a << ", " << b << "\n";
    return value;
  };
  const std::string product =
      step("product", "fmul", dividend, step("reciprocal", "fdiv", oneOf(lanes), divisor));
  const std::string quotient = step("quotient", "fdiv", dividend, divisor);
  const std::string square = step("square", "fmul", divisor, divisor);
  const std::string ratio = step("ratio", "fdiv", square, square);
  const std::string isModest = step("modest", "fcmp ord", ratio, ratio);
  code << "  " << result << " = select " << flags << " " << isModest << ", " << type << " " << product << ", "
       << type << " " << quotient;
  return code.str();
}

std::string translateAssembly(const std::string& line, std::string& log) {
  static const std::regex fence(
      R"re(call void asm sideeffect "\s*(membar\.(cta|gl|sys)|fence(\.sc|\.acq_rel)?\.(cta|gpu|sys))\s*;\s*")re");
  if (vendor().takesPtx && std::regex_search(line, fence)) return "  fence seq_cst";
  log += "error: this device does not take the inline assembly in:" + line + "\n";
  throw Refusal{CL_BUILD_PROGRAM_FAILURE};
}

// PoCL's own is not there for SPIR. A work-group runs on one thread, so this covers the group and no more.
std::string translateGroupFence(const std::string& line) {
  static const std::regex fence(R"(call .*@_Z\d+(read_|write_)?mem_fencej\()");
  return std::regex_search(line, fence) ? R"(  fence syncscope("singlethread") seq_cst)" : line;
}

bool usesDoubles(const std::string& line) {
  static const std::regex type(R"([ (<]double[ ,*>)])");
  return contains(line, "double") && line.rfind("  ", 0) == 0 && std::regex_search(line, type);
}

}  // namespace

std::string rewriteAsVendor(const std::string& module, const Options& options, std::string& log) {
  refuseRecursion(module, log);
  const bool isInexact = vendor().dividesByReciprocal && !options.roundsDivision;
  const bool hasDoubles = vendor().has("cl_khr_fp64");
  std::istringstream lines(module);
  std::string rewritten;
  for (std::string line; std::getline(lines, line);) {
    // Clang has refused doubles in a source, but SPIR-V comes here unchecked.
    if (!hasDoubles && usesDoubles(line)) {
      log += "error: this device has no double precision\n";
      throw Refusal{CL_BUILD_PROGRAM_FAILURE};
    }
    if (isInexact && contains(line, " = fdiv ")) line = divideByReciprocal(line, rewritten.size());
    if (contains(line, "call ") && contains(line, " asm ")) line = translateAssembly(line, log);
    if (contains(line, "mem_fence")) line = translateGroupFence(line);
    rewritten += line + "\n";
  }
  return rewritten;
}

}  // namespace imitation
