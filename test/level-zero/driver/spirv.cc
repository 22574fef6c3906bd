#include "spirv.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <set>

namespace test_driver {
namespace {

enum Opcode : uint32_t {
  opEntryPoint = 15,
  opExecutionMode = 16,
  opTypeInt = 21,
  opTypeFloat = 22,
  opTypeVector = 23,
  opTypeImage = 25,
  opTypeSampler = 26,
  opTypeArray = 28,
  opTypeStruct = 30,
  opTypePointer = 32,
  opConstant = 43,
  opSpecConstantTrue = 48,
  opSpecConstantFalse = 49,
  opSpecConstant = 50,
  opFunction = 54,
  opFunctionParameter = 55,
  opDecorate = 71,
  opMemoryBarrier = 225,
};
enum Decoration : uint32_t { specId = 1, packed = 10, linkage = 41 };
enum Storage : uint32_t { workgroupStorage = 4, functionStorage = 7 };
constexpr uint32_t magicNumber = 0x07230203;
constexpr uint32_t localSizeMode = 17;
constexpr uint32_t importLinkage = 1;
constexpr size_t headerBytes = 20;

struct Instruction {
  uint32_t opcode;
  size_t offset;
  std::vector<uint32_t> operands;

  uint32_t operator[](size_t index) const {
    if (index >= operands.size()) throw BuildError{"error: a SPIR-V instruction lacks an operand"};
    return operands[index];
  }

  std::string textAt(size_t index) const {
    if (index >= operands.size()) return "";
    const char* text = reinterpret_cast<const char*>(&operands[index]);
    return {text, strnlen(text, 4 * (operands.size() - index))};
  }
};

uint32_t wordAt(const std::string& spirv, size_t offset) {
  uint32_t word;
  memcpy(&word, &spirv[offset], sizeof word);
  return word;
}

std::vector<Instruction> decode(const std::string& spirv) {
  if (spirv.size() < headerBytes || spirv.size() % 4 != 0 || wordAt(spirv, 0) != magicNumber) {
    throw BuildError{"error: the input is not SPIR-V"};
  }
  std::vector<Instruction> instructions;
  for (size_t offset = headerBytes; offset < spirv.size();) {
    const uint32_t first = wordAt(spirv, offset);
    const size_t end = offset + 4 * (first >> 16);
    if (end == offset || end > spirv.size()) throw BuildError{"error: the SPIR-V is cut short"};
    Instruction instruction{first & 0xffff, offset, {}};
    for (offset += 4; offset < end; offset += 4) instruction.operands.push_back(wordAt(spirv, offset));
    instructions.push_back(std::move(instruction));
  }
  return instructions;
}

size_t roundUp(size_t size, size_t alignment) {
  return (size + alignment - 1) / alignment * alignment;
}

// Lays types out as OpenCL C does.
class Types {
 public:
  void read(const Instruction& in) {
    switch (in.opcode) {
      case opDecorate:
        if (in[1] == packed) packed_.insert(in[0]);
        break;
      case opConstant:
        constants_[in[1]] = in[2];
        break;
      case opTypeInt:
      case opTypeFloat:
        layouts_[in[0]] = alignedToSize(in[1] / 8);
        break;
      case opTypeVector:
        layouts_[in[0]] = alignedToSize(layouts_[in[1]].size * (in[2] == 3 ? 4 : in[2]));
        break;
      case opTypeImage:
        handles_[in[0]] = in[8] == 0 ? Parameter::image : Parameter::writtenImage;
        break;
      case opTypeSampler:
        handles_[in[0]] = Parameter::sampler;
        break;
      case opTypeArray:
        layouts_[in[0]] = {layouts_[in[1]].size * constants_[in[2]], layouts_[in[1]].alignment};
        break;
      case opTypeStruct:
        layouts_[in[0]] = structLayout(in);
        break;
      case opTypePointer:
        layouts_[in[0]] = alignedToSize(sizeof(void*));
        pointers_[in[0]] = {in[1], in[2]};
        break;
    }
  }

  Parameter parameterOf(uint32_t type) {
    if (handles_.count(type)) return {handles_[type], sizeof(void*)};
    const auto pointer = pointers_.find(type);
    if (pointer == pointers_.end()) return {Parameter::value, layouts_[type].size};
    const auto [storage, pointee] = pointer->second;
    // This is how a structure is passed by value.
    if (storage == functionStorage) return {Parameter::value, layouts_[pointee].size};
    return {storage == workgroupStorage ? Parameter::local : Parameter::pointer, sizeof(void*)};
  }

 private:
  struct Layout {
    size_t size = 0;
    size_t alignment = 1;
  };

  static Layout alignedToSize(size_t size) { return {size, std::max<size_t>(size, 1)}; }

  Layout structLayout(const Instruction& in) {
    Layout whole;
    for (size_t i = 1; i < in.operands.size(); i++) {
      const Layout member = layouts_[in[i]];
      const size_t alignment = packed_.count(in[0]) ? 1 : member.alignment;
      whole.size = roundUp(whole.size, alignment) + member.size;
      whole.alignment = std::max(whole.alignment, alignment);
    }
    return {roundUp(whole.size, whole.alignment), whole.alignment};
  }

  std::map<uint32_t, Layout> layouts_;
  std::map<uint32_t, uint32_t> constants_;
  std::map<uint32_t, std::pair<uint32_t, uint32_t>> pointers_;
  std::map<uint32_t, Parameter::Kind> handles_;
  std::set<uint32_t> packed_;
};

// PoCL has the last word on names that may be in its library.
bool mayBeBuiltIn(const std::string& name) {
  return name.rfind("_Z", 0) == 0 || name.rfind("__", 0) == 0 || name.rfind("llvm.", 0) == 0 ||
         name == "printf";
}

}  // namespace

std::vector<Signature> signaturesOf(const std::string& spirv) {
  Types types;
  std::map<uint32_t, Signature> kernels;
  std::map<uint32_t, std::string> imports;
  uint32_t function = 0;
  for (const Instruction& in : decode(spirv)) {
    types.read(in);
    if (in.opcode == opEntryPoint) {
      kernels[in[1]].name = in.textAt(2);
    } else if (in.opcode == opExecutionMode && in[1] == localSizeMode && kernels.count(in[0])) {
      kernels[in[0]].requiredGroupSize = {in[2], in[3], in[4]};
    } else if (in.opcode == opDecorate && in[1] == linkage && in.operands.back() == importLinkage) {
      imports[in[0]] = in.textAt(2);
    } else if (in.opcode == opFunction) {
      function = in[1];
      if (imports.count(function) && !mayBeBuiltIn(imports[function])) {
        throw BuildError{"error: unresolved function " + imports[function]};
      }
    } else if (in.opcode == opFunctionParameter && kernels.count(function)) {
      kernels[function].parameters.push_back(types.parameterOf(in[0]));
    }
  }
  std::vector<Signature> signatures;
  for (auto& kernel : kernels) signatures.push_back(std::move(kernel.second));
  return signatures;
}

std::string specialize(const std::string& spirv, const ze_module_constants_t& constants) {
  std::map<uint32_t, const void*> valueBySpecId;
  for (uint32_t i = 0; i < constants.numConstants; i++) {
    valueBySpecId[constants.pConstantIds[i]] = constants.pConstantValues[i];
  }
  std::string result = spirv;
  Types types;
  std::map<uint32_t, const void*> values;
  for (const Instruction& in : decode(spirv)) {
    types.read(in);
    if (in.opcode == opDecorate && in[1] == specId) {
      values[in[0]] = valueBySpecId[in[2]];
    } else if ((in.opcode == opSpecConstantTrue || in.opcode == opSpecConstantFalse) && values[in[1]]) {
      result[in.offset] = *static_cast<const char*>(values[in[1]]) ? opSpecConstantTrue : opSpecConstantFalse;
    } else if (in.opcode == opSpecConstant && values[in[1]]) {
      char* literal = &result[in.offset + 12];
      const size_t room = 4 * (in.operands.size() - 2);
      memset(literal, 0, room);
      memcpy(literal, values[in[1]], std::min(room, types.parameterOf(in[0]).size));
    }
  }
  return result;
}

std::string withoutFences(const std::string& spirv) {
  std::string result = spirv.substr(0, headerBytes);
  for (const Instruction& in : decode(spirv)) {
    if (in.opcode != opMemoryBarrier) result.append(spirv, in.offset, 4 * (1 + in.operands.size()));
  }
  return result;
}

}  // namespace test_driver
