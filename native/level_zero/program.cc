#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "../support/signals.h"
#include "facts.h"
#include "program.h"

namespace sycl_node::level_zero {
namespace {

// Asks a function for the size of its text, then for the text.
template <class Function, class Owner>
std::string askText(const char* call, Function function, Owner owner) {
  size_t size = 0;
  check(function(owner, &size, nullptr), call);
  std::string text(size, '\0');
  if (size > 0) check(function(owner, &size, text.data()), call);
  return text.substr(0, text.find('\0'));
}

}  // namespace

Ref<Program> ZeContext::build(const BuildRequest& request, std::string& log) {
  const bool isNative = request.input == BuildRequest::Input::binaries;
  if (request.compileOnly || (!isNative && request.input != BuildRequest::Input::intermediate)) {
    throw std::logic_error("Level Zero builds only whole SPIR-V modules and binaries");
  }
  SignalGuard signals;
  auto program = std::make_shared<ZeProgram>(self<ZeContext>());
  for (size_t i = 0; i < request.devices.size(); i++) {
    const Bytes& payload = request.payloads.at(isNative ? i : 0);
    auto description = blank<ze_module_desc_t>(ZE_STRUCTURE_TYPE_MODULE_DESC);
    description.format = isNative ? ZE_MODULE_FORMAT_NATIVE : ZE_MODULE_FORMAT_IL_SPIRV;
    description.inputSize = payload.size();
    description.pInputModule = payload.data();
    description.pBuildFlags = request.options.c_str();

    OwnedModule module;
    Owned<ze_module_build_log_handle_t, &Functions::ModuleBuildLogDestroy> messages;
    const auto& device = static_cast<const ZeDevice&>(*request.devices[i]);
    const ze_result_t result = ze.ModuleCreate(id(), device.id, &description, module.out(), messages.out());
    if (messages.get()) {
      // Devices of one platform mostly say the same, so each text is kept once.
      const auto text = askText("zeModuleBuildLogGetString", ze.ModuleBuildLogGetString, messages.get());
      if (log.find(text) == std::string::npos) log += text;
    }
    check(result, "zeModuleCreate");
    program->add(request.devices[i], std::move(module));
  }
  return program;
}

void ZeProgram::add(Ref<Device> device, OwnedModule module) {
  modules_.add(*device, std::move(module));
  devices_.push_back(std::move(device));
}

std::optional<Bytes> ZeProgram::query(uint32_t, const Object*, uint32_t) const {
  const auto names =
      listOf<const char*>("zeModuleGetKernelNames", ze.ModuleGetKernelNames, modules_.first().get());
  return Facts().add("kernels", std::vector<std::string>(names.begin(), names.end())).bytes();
}

Ref<Kernel> ZeProgram::createKernel(const std::string& name) {
  auto description = blank<ze_kernel_desc_t>(ZE_STRUCTURE_TYPE_KERNEL_DESC);
  description.pKernelName = name.c_str();
  auto kernel = std::make_shared<ZeKernel>(self<ZeProgram>());
  for (const auto& device : devices_) {
    OwnedKernel own;
    check(ze.KernelCreate(modules_.on(*device).get(), &description, own.out()), "zeKernelCreate");
    kernel->add(*device, std::move(own));
  }
  return kernel;
}

Bytes ZeProgram::binary(const Device& device) {
  const ze_module_handle_t module = modules_.on(device).get();
  size_t size = 0;
  check(ze.ModuleGetNativeBinary(module, &size, nullptr), "zeModuleGetNativeBinary");
  Bytes binary(size);
  if (size > 0) check(ze.ModuleGetNativeBinary(module, &size, binary.data()), "zeModuleGetNativeBinary");
  return binary;
}

// A kernel may follow a pointer that is stored in memory, and only declared kinds are kept within its reach.
void ZeKernel::add(const Device& device, OwnedKernel kernel) {
  const ze_kernel_indirect_access_flags_t everyKind = ZE_KERNEL_INDIRECT_ACCESS_FLAG_HOST |
                                                      ZE_KERNEL_INDIRECT_ACCESS_FLAG_DEVICE |
                                                      ZE_KERNEL_INDIRECT_ACCESS_FLAG_SHARED;
  check(ze.KernelSetIndirectAccess(kernel.get(), everyKind), "zeKernelSetIndirectAccess");
  kernels_.add(device, std::move(kernel));
}

std::optional<Bytes> ZeKernel::query(uint32_t, const Object* device, uint32_t) const {
  const ze_kernel_handle_t kernel = device ? on(*device) : kernels_.first().get();
  auto properties = blank<ze_kernel_properties_t>(ZE_STRUCTURE_TYPE_KERNEL_PROPERTIES);
  check(ze.KernelGetProperties(kernel, &properties), "zeKernelGetProperties");
  const std::vector requiredGroup{properties.requiredGroupSizeX, properties.requiredGroupSizeY,
                                  properties.requiredGroupSizeZ};
  return Facts()
      .add("name", askText("zeKernelGetName", ze.KernelGetName, kernel))
      .add("parameters", properties.numKernelArgs)
      .add("requiredGroup", requiredGroup)
      .add("subGroupSize", properties.maxSubgroupSize)
      .add("subGroups", properties.maxNumSubgroups)
      .add("localSize", properties.localMemSize)
      .add("privateSize", properties.privateMemSize)
      .bytes();
}

}  // namespace sycl_node::level_zero

#endif
