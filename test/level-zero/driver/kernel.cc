// Kernels and their settings.
#include "kernel.h"

#include <cstring>

#include "image.h"

namespace test_driver {
namespace {

const Signature& signatureNamed(const Executable& executable, const char* name) {
  for (const Signature& signature : executable.signatures) {
    if (signature.name == name) return signature;
  }
  refuse(ZE_RESULT_ERROR_INVALID_KERNEL_NAME);
}

void zeKernelCreate(ze_module_handle_t module, const ze_kernel_desc_t* desc, ze_kernel_handle_t* out) {
  Lock lock = lockDriver();
  const Executable& executable = *get<Module>(module).executable;
  requireType(desc, ZE_STRUCTURE_TYPE_KERNEL_DESC);
  const Signature& signature = signatureNamed(executable, desc->pKernelName);
  const pocl::Program program = executable.program;
  lock.unlock();

  const pocl::Kernel code = pocl::createKernel(program, desc->pKernelName);
  const size_t localMemory = pocl::localMemoryOf(code);

  lock.lock();
  Kernel& kernel = create<Kernel>(&get<Module>(module), out);
  kernel.signature = &signature;
  kernel.code = code;
  kernel.ownLocalMemory = localMemory;
  kernel.settings.arguments.resize(signature.parameters.size());
}

void zeKernelDestroy(ze_kernel_handle_t handle) {
  Lock lock = lockDriver();
  Kernel& kernel = get<Kernel>(handle);
  destroy(handle, Kind::kernel);
  const pocl::Kernel code = std::move(kernel.code);
  // PoCL may make its release wait for a build.
  lock.unlock();
}

void zeKernelGetName(ze_kernel_handle_t kernel, size_t* size, char* out) {
  const Lock lock = lockDriver();
  const std::string& name = get<Kernel>(kernel).signature->name;
  answerBytes(name.c_str(), name.size() + 1, size, out);
}

void zeKernelGetProperties(ze_kernel_handle_t handle, ze_kernel_properties_t* out) {
  const Lock lock = lockDriver();
  const Kernel& kernel = get<Kernel>(handle);
  beginAnswer(out, ZE_STRUCTURE_TYPE_KERNEL_PROPERTIES);
  out->numKernelArgs = kernel.signature->parameters.size();
  out->requiredGroupSizeX = kernel.signature->requiredGroupSize[0];
  out->requiredGroupSizeY = kernel.signature->requiredGroupSize[1];
  out->requiredGroupSizeZ = kernel.signature->requiredGroupSize[2];
  out->localMemSize = kernel.ownLocalMemory;
}

void zeKernelSetArgumentValue(ze_kernel_handle_t handle, uint32_t index, size_t size, const void* value) {
  if (isIdle) return;
  const Lock lock = lockDriver();
  Kernel& kernel = get<Kernel>(handle);
  require(index < kernel.signature->parameters.size(), "no such argument",
          ZE_RESULT_ERROR_INVALID_KERNEL_ARGUMENT_INDEX);
  const Parameter& parameter = kernel.signature->parameters[index];
  if (parameter.kind == Parameter::local ? size == 0 : size != parameter.size) {
    fault("wrong size " + std::to_string(size) + " for argument " + std::to_string(index) + " of " +
              kernel.signature->name,
          ZE_RESULT_ERROR_INVALID_KERNEL_ARGUMENT_SIZE);
  }
  require(parameter.kind != Parameter::local || !value, "a local argument was given a value");
  require(parameter.kind != Parameter::value || value, "a by-value argument was given no value");

  pocl::Argument& argument = kernel.settings.arguments[index];
  argument.kind = parameter.kind;
  argument.size = size;
  argument.pointer = nullptr;
  if (parameter.kind == Parameter::pointer && value) memcpy(&argument.pointer, value, size);
  if (parameter.kind == Parameter::value) argument.bytes.assign(static_cast<const char*>(value), size);
  if (parameter.kind < Parameter::image) return;
  require(value, "an image or a sampler was given no handle");
  memcpy(&argument.object, value, size);
  const void* own = parameter.kind == Parameter::sampler ? get<Sampler>(argument.object).own.get()
                                                         : get<Image>(argument.object).own.get();
  argument.bytes.assign(reinterpret_cast<const char*>(&own), sizeof own);
}

void zeKernelSetGroupSize(ze_kernel_handle_t handle, uint32_t x, uint32_t y, uint32_t z) {
  if (isIdle) return;
  const Lock lock = lockDriver();
  Kernel& kernel = get<Kernel>(handle);
  const double items = static_cast<double>(x) * y * z;
  require(items >= 1 && items <= maxGroupSize, "the group size is zero or over the limit",
          ZE_RESULT_ERROR_INVALID_GROUP_SIZE_DIMENSION);
  const auto& required = kernel.signature->requiredGroupSize;
  require(required[0] == 0 || required == std::array{x, y, z}, "the group size is not the required one",
          ZE_RESULT_ERROR_INVALID_GROUP_SIZE_DIMENSION);
  kernel.settings.groupSize = {x, y, z};
}

void zeKernelSetIndirectAccess(ze_kernel_handle_t kernel, ze_kernel_indirect_access_flags_t flags) {
  const Lock lock = lockDriver();
  get<Kernel>(kernel).indirectAccess = flags;
}

void zeKernelSetGlobalOffsetExp(ze_kernel_handle_t kernel, uint32_t x, uint32_t y, uint32_t z) {
  if (isIdle) return;
  static const bool hasExtension = !isSet("ZE_TEST_NO_EXTENSIONS");
  require(hasExtension, "the driver does not list this extension", ZE_RESULT_ERROR_UNSUPPORTED_FEATURE);
  const Lock lock = lockDriver();
  get<Kernel>(kernel).settings.offset = {x, y, z};
}

}  // namespace

DISPATCH_TABLE(Kernel, ze_kernel_dditable_t) {
  table.pfnCreate = ENTRY(zeKernelCreate);
  table.pfnDestroy = ENTRY(zeKernelDestroy);
  table.pfnGetName = ENTRY(zeKernelGetName);
  table.pfnGetProperties = ENTRY(zeKernelGetProperties);
  table.pfnSetArgumentValue = ENTRY(zeKernelSetArgumentValue);
  table.pfnSetGroupSize = ENTRY(zeKernelSetGroupSize);
  table.pfnSetIndirectAccess = ENTRY(zeKernelSetIndirectAccess);
}

DISPATCH_TABLE(KernelExp, ze_kernel_exp_dditable_t) {
  table.pfnSetGlobalOffsetExp = ENTRY(zeKernelSetGlobalOffsetExp);
}

}  // namespace test_driver
