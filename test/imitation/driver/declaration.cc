#include "declaration.h"

#include <regex>
#include <sstream>

namespace imitation {
namespace {

constexpr size_t nowhere = std::string::npos;

// From the end of `start` to the end of its line. Empty if the text does not have it.
std::string restAfter(const std::string& text, const std::string& start) {
  const size_t found = text.find(start);
  if (found == nowhere) return "";
  const size_t from = found + start.size();
  return text.substr(from, text.find('\n', from) - from);
}

std::string definitionOf(const std::string& module, const std::string& kernelName) {
  std::istringstream lines(module);
  for (std::string line; std::getline(lines, line);) {
    if (line.rfind("define ", 0) == 0 && line.find("@" + kernelName + "(") != nowhere) return line;
  }
  return "";
}

// A definition has `!kernel_arg_type !5`, and the module `!5 = !{!"int*", !"float"}` or `!{i32 1, i32 0}`.
std::vector<std::string> listOf(const std::string& module, const std::string& definition,
                                const std::string& key) {
  static const std::regex item(R"re(!"([^"]*)"|i32 (\d+))re");
  const auto rest = wordsOf(restAfter(definition, "!kernel_arg_" + key + " "));
  const std::string list = rest.empty() ? "" : restAfter(module, "\n" + rest[0] + " = ");
  std::vector<std::string> items;
  for (std::sregex_iterator each(list.begin(), list.end(), item), end; each != end; ++each) {
    items.push_back(each->str(1) + each->str(2));
  }
  return items;
}

// Reads one type, such as `[4 x <2 x float>]`, from words that have the brackets apart.
size_t readSize(std::istream& words, const std::string& module);

size_t sizeOf(const std::string& type, const std::string& module) {
  static const std::regex mark(R"([\[\]<>{},])");
  std::istringstream words(std::regex_replace(type, mark, " $& "));
  return readSize(words, module);
}

size_t readSize(std::istream& words, const std::string& module) {
  std::string word, skipped;
  if (!(words >> word)) return 0;
  if (word == "[" || word == "<") {
    size_t count = 0;
    words >> count >> skipped;
    const size_t element = readSize(words, module);
    words >> skipped;
    return (word == "<" && count == 3 ? 4 : count) * element;
  }
  if (word == "{") {
    size_t total = readSize(words, module);
    while (words >> word && word == ",") total += readSize(words, module);
    return total;
  }
  if (word[0] == '%') return sizeOf(restAfter(module, "\n" + word + " = type "), module);
  if (word[0] == 'i') return (std::stoul(word.substr(1)) + 7) / 8;
  return word == "half" ? 2 : word == "float" ? 4 : 8;
}

}  // namespace

Declaration::Declaration(const std::string& module, const std::string& kernelName) {
  const std::string definition = definitionOf(module, kernelName);
  spaces_ = listOf(module, definition, "addr_space");
  accesses_ = listOf(module, definition, "access_qual");
  types_ = listOf(module, definition, "type");
  qualifiers_ = listOf(module, definition, "type_qual");
  names_ = listOf(module, definition, "name");
  std::istringstream lines(module);
  for (std::string line; std::getline(lines, line);) {
    if (line.rfind("@" + kernelName + ".", 0) != 0) continue;
    localBytes_ += sizeOf(restAfter(line, " addrspace(3) global "), module);
  }
}

cl_int Declaration::describeParameter(cl_uint index, cl_kernel_arg_info name, const Answer& answer) const {
  if (index >= spaces_.size()) return CL_INVALID_ARG_INDEX;
  const auto at = [&](const std::vector<std::string>& list) {
    return index < list.size() ? list[index] : "";
  };
  const auto bitFor = [&](const char* qualifier, cl_bitfield bit) {
    return at(qualifiers_).find(qualifier) == nowhere ? 0 : bit;
  };
  // In the order of SPIR's numbers.
  constexpr cl_uint spaces[] = {CL_KERNEL_ARG_ADDRESS_PRIVATE, CL_KERNEL_ARG_ADDRESS_GLOBAL,
                                CL_KERNEL_ARG_ADDRESS_CONSTANT, CL_KERNEL_ARG_ADDRESS_LOCAL};
  switch (name) {
    case CL_KERNEL_ARG_ADDRESS_QUALIFIER:
      return answer(spaces[std::stoul(at(spaces_)) % 4]);
    case CL_KERNEL_ARG_ACCESS_QUALIFIER:
      if (at(accesses_) == "read_only") return answer(cl_uint{CL_KERNEL_ARG_ACCESS_READ_ONLY});
      if (at(accesses_) == "write_only") return answer(cl_uint{CL_KERNEL_ARG_ACCESS_WRITE_ONLY});
      if (at(accesses_) == "read_write") return answer(cl_uint{CL_KERNEL_ARG_ACCESS_READ_WRITE});
      return answer(cl_uint{CL_KERNEL_ARG_ACCESS_NONE});
    case CL_KERNEL_ARG_TYPE_NAME:
      return answer.text(at(types_));
    case CL_KERNEL_ARG_TYPE_QUALIFIER:
      return answer(bitFor("const", CL_KERNEL_ARG_TYPE_CONST) |
                    bitFor("restrict", CL_KERNEL_ARG_TYPE_RESTRICT) |
                    bitFor("volatile", CL_KERNEL_ARG_TYPE_VOLATILE));
    case CL_KERNEL_ARG_NAME:
      return answer.text(at(names_));
    default:
      return CL_INVALID_VALUE;
  }
}

}  // namespace imitation
