// Modules, their native binaries and their build logs.
#include "module.h"

#include <cstring>
#include <sstream>

#include "exit.h"
#include "translate.h"

namespace test_driver {
namespace {

struct BuildLog : Object {
  static constexpr Kind kind = Kind::log;
  std::string text;
};

// A native binary is this header, then the specialized SPIR-V, then its bitcode if PoCL needs that.
struct BinaryHeader {
  char magic[8] = {'Z', 'E', 'T', 'E', 'S', 'T', '0', '1'};
  uint64_t checksum = 0;
  uint64_t spirvSize = 0;
};

struct Code {
  std::string spirv;
  std::string bitcode;
};

std::string pack(const Code& code) {
  BinaryHeader header;
  header.checksum = std::hash<std::string>()(code.spirv) * 31 + std::hash<std::string>()(code.bitcode);
  header.spirvSize = code.spirv.size();
  return std::string(reinterpret_cast<const char*>(&header), sizeof header) + code.spirv + code.bitcode;
}

Code unpack(const std::string& binary) {
  BinaryHeader header;
  if (binary.size() < sizeof header) refuse(ZE_RESULT_ERROR_INVALID_NATIVE_BINARY);
  memcpy(&header, binary.data(), sizeof header);
  if (header.spirvSize > binary.size() - sizeof header) refuse(ZE_RESULT_ERROR_INVALID_NATIVE_BINARY);
  Code code{binary.substr(sizeof header, header.spirvSize), binary.substr(sizeof header + header.spirvSize)};
  if (pack(code) != binary) refuse(ZE_RESULT_ERROR_INVALID_NATIVE_BINARY);
  return code;
}

void checkFlags(const char* flags) {
  std::istringstream words(flags ? flags : "");
  for (std::string flag; words >> flag;) {
    if (flag.rfind("-ze-", 0) != 0) throw BuildError{"error: unknown build flag " + flag};
  }
}

std::unique_ptr<Executable> build(const ze_module_desc_t& desc) {
  const BuildInProgress inProgress;
  checkFlags(desc.pBuildFlags);
  const std::string input(reinterpret_cast<const char*>(desc.pInputModule), desc.inputSize);
  Code code;
  if (desc.format == ZE_MODULE_FORMAT_NATIVE) {
    code = unpack(input);
  } else {
    code.spirv = desc.pConstants ? specialize(input, *desc.pConstants) : input;
  }
  auto executable = std::make_unique<Executable>();
  executable->signatures = signaturesOf(code.spirv);
  if (!pocl::readsSpirv() && code.bitcode.empty())
    code.bitcode = translateToBitcode(withoutFences(code.spirv));
  executable->program = pocl::build(pocl::readsSpirv() ? code.spirv : code.bitcode);
  executable->nativeBinary = pack(code);
  return executable;
}

ze_result_t zeModuleCreate(ze_context_handle_t context, ze_device_handle_t deviceHandle,
                           const ze_module_desc_t* desc, ze_module_handle_t* out,
                           ze_module_build_log_handle_t* logOut) {
  std::unique_ptr<Executable> executable;
  Lock lock = lockDriver();
  const Device& device = get<Context>(context).member(deviceHandle);
  requireType(desc, ZE_STRUCTURE_TYPE_MODULE_DESC);
  lock.unlock();

  std::string log;
  try {
    executable = build(*desc);
  } catch (const BuildError& error) {
    log = error.log;
  }

  lock.lock();
  Context& owner = get<Context>(context);
  if (logOut) create<BuildLog>(nullptr, logOut).text = log;
  if (!executable) return ZE_RESULT_ERROR_MODULE_BUILD_FAILURE;
  Module& module = create<Module>(&owner, out);
  module.device = &device;
  module.executable = std::move(executable);
  return ZE_RESULT_SUCCESS;
}

void zeModuleDestroy(ze_module_handle_t handle) {
  Lock lock = lockDriver();
  Module& module = get<Module>(handle);
  destroy(handle, Kind::module);
  const auto executable = std::move(module.executable);
  // PoCL may make its release wait for a build.
  lock.unlock();
}

void zeModuleGetNativeBinary(ze_module_handle_t module, size_t* size, uint8_t* out) {
  const Lock lock = lockDriver();
  const std::string& binary = get<Module>(module).executable->nativeBinary;
  answerBytes(binary.data(), binary.size(), size, out);
}

void zeModuleGetKernelNames(ze_module_handle_t module, uint32_t* count, const char** names) {
  const Lock lock = lockDriver();
  const auto& signatures = get<Module>(module).executable->signatures;
  const uint32_t wanted = itemsToWrite(signatures.size(), count, names);
  for (uint32_t i = 0; i < wanted; i++) names[i] = signatures[i].name.c_str();
}

void zeModuleBuildLogGetString(ze_module_build_log_handle_t log, size_t* size, char* out) {
  const Lock lock = lockDriver();
  const std::string& text = get<BuildLog>(log).text;
  answerBytes(text.c_str(), text.size() + 1, size, out);
}

void zeModuleBuildLogDestroy(ze_module_build_log_handle_t log) {
  const Lock lock = lockDriver();
  destroy(log, Kind::log);
}

}  // namespace

DISPATCH_TABLE(Module, ze_module_dditable_t) {
  table.pfnCreate = ENTRY(zeModuleCreate);
  table.pfnDestroy = ENTRY(zeModuleDestroy);
  table.pfnGetNativeBinary = ENTRY(zeModuleGetNativeBinary);
  table.pfnGetKernelNames = ENTRY(zeModuleGetKernelNames);
}

DISPATCH_TABLE(ModuleBuildLog, ze_module_build_log_dditable_t) {
  table.pfnGetString = ENTRY(zeModuleBuildLogGetString);
  table.pfnDestroy = ENTRY(zeModuleBuildLogDestroy);
}

}  // namespace test_driver
