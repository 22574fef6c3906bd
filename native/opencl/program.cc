#include <cstring>

#include "../support/signals.h"
#include "memory.h"
#include "platform.h"
#include "program.h"

namespace sycl_node::opencl {
namespace {

// A query of our own, about a program that is built: the path of its bitcode in PoCL's cache.
constexpr uint32_t bitcodePathQuery = 0xffff0001;

// CL_KERNEL_EXEC_INFO_INDIRECT_HOST_ACCESS_INTEL, and its twins for device and shared USM.
constexpr cl_kernel_exec_info indirectAccesses[] = {0x4200, 0x4201, 0x4202};

// PoCL answers CL_INVALID_OPERATION for a device that reaches all memory anyway.
void setExecInfo(cl_kernel kernel, cl_kernel_exec_info name, size_t size, const void* value) {
  const cl_int code = required(cl.SetKernelExecInfo, "clSetKernelExecInfo")(kernel, name, size, value);
  // Drivers before OpenCL 3.0 may refuse an empty list.
  const bool keepsList = size == 0 && code == CL_INVALID_VALUE;
  if (code != CL_INVALID_OPERATION && !keepsList) check(code, "clSetKernelExecInfo");
}

using Devices = std::vector<cl_device_id>;

template <class T>
std::vector<T> listFrom(const std::optional<Bytes>& answer) {
  check(answer ? CL_SUCCESS : CL_INVALID_PROGRAM, "clGetProgramInfo");
  std::vector<T> list(answer->size() / sizeof(T));
  if (!list.empty()) std::memcpy(list.data(), answer->data(), list.size() * sizeof(T));
  return list;
}

cl_program load(const ClContext& owner, const BuildRequest& request, const Devices& devices) {
  cl_context context = owner.id();
  const Bytes& first = request.payloads.at(0);
  if (request.input == BuildRequest::Input::source) {
    const std::string source(first.begin(), first.end());
    const char* start = source.c_str();
    return create("clCreateProgramWithSource", cl.CreateProgramWithSource, context, 1, &start, nullptr);
  }
  if (request.input == BuildRequest::Input::intermediate) {
    return create("clCreateProgramWithIL", owner.driver.createProgramWithIl, context, first.data(),
                  first.size());
  }
  std::vector<size_t> sizes;
  std::vector<const unsigned char*> starts;
  for (size_t i = 0; i < devices.size(); i++) {
    sizes.push_back(request.payloads.at(i).size());
    starts.push_back(request.payloads.at(i).data());
  }
  return create("clCreateProgramWithBinary", cl.CreateProgramWithBinary, context,
                static_cast<cl_uint>(devices.size()), devices.data(), sizes.data(), starts.data(), nullptr);
}

// Devices of one platform mostly say the same, so each text is kept once.
std::string logOf(cl_program program, const Devices& devices) {
  std::string all;
  for (cl_device_id device : devices) {
    const std::string log = text(info(cl.GetProgramBuildInfo, program, device, CL_PROGRAM_BUILD_LOG));
    if (all.find(log) == std::string::npos) all += log;
  }
  return all;
}

Ref<Program> link(Ref<ClContext> context, const BuildRequest& request, const Devices& devices,
                  std::string& log) {
  std::vector<cl_program> objects;
  for (const auto& object : request.objects) objects.push_back(static_cast<cl_program>(object->native()));
  cl_int code = CL_SUCCESS;
  // PoCL withholds parameters' types from a program with options that do not ask for them.
  const char* options = request.options.empty() ? nullptr : request.options.c_str();
  cl_program linked =
      cl.LinkProgram(context->id(), static_cast<cl_uint>(devices.size()), devices.data(), options,
                     static_cast<cl_uint>(objects.size()), objects.data(), nullptr, nullptr, &code);
  auto program = std::make_shared<ClProgram>(std::move(context), linked);
  if (linked) log = logOf(linked, devices);
  check(code, "clLinkProgram");
  return program;
}

}  // namespace

Ref<Program> ClContext::build(const BuildRequest& request, std::string& log) {
  auto lock = driver.lock();
  SignalGuard signals;
  const Devices devices = deviceIds(request.devices);
  if (request.input == BuildRequest::Input::objects) return link(self<ClContext>(), request, devices, log);

  auto program = std::make_shared<ClProgram>(self<ClContext>(), load(*this, request, devices));
  const auto count = static_cast<cl_uint>(devices.size());
  const char* options = request.options.c_str();
  const cl_int code = request.compileOnly
                          ? cl.CompileProgram(program->id(), count, devices.data(), options, 0, nullptr,
                                              nullptr, nullptr, nullptr)
                          : cl.BuildProgram(program->id(), count, devices.data(), options, nullptr, nullptr);
  log = logOf(program->id(), devices);
  check(code, request.compileOnly ? "clCompileProgram" : "clBuildProgram");
  return program;
}

std::optional<Bytes> ClProgram::query(uint32_t name, const Object* device, uint32_t) const {
  auto lock = context_->driver.lock();
  if (name == bitcodePathQuery) {
    if (!context_->driver.bitcodePath) return std::nullopt;
    // PoCL's limit for a path is 1,024 or 4,096 bytes.
    Bytes path(8192);
    context_->driver.bitcodePath(reinterpret_cast<char*>(path.data()), id(), 0);
    return path;
  }
  return device ? info(cl.GetProgramBuildInfo, id(), deviceId(*device), name)
                : info(cl.GetProgramInfo, id(), name);
}

Ref<Kernel> ClProgram::createKernel(const std::string& name) {
  auto lock = context_->driver.lock();
  cl_kernel kernel = create("clCreateKernel", cl.CreateKernel, id(), name.c_str());
  return std::make_shared<ClKernel>(context_, self<Program>(), kernel);
}

Bytes ClProgram::binary(const Device& device) {
  auto lock = context_->driver.lock();
  SignalGuard signals;
  const auto devices = listFrom<cl_device_id>(info(cl.GetProgramInfo, id(), CL_PROGRAM_DEVICES));
  const auto sizes = listFrom<size_t>(info(cl.GetProgramInfo, id(), CL_PROGRAM_BINARY_SIZES));
  // Every device gets room: not all drivers skip a null entry, as they should.
  std::vector<Bytes> binaries;
  for (size_t size : sizes) binaries.emplace_back(size);
  std::vector<unsigned char*> starts;
  for (Bytes& binary : binaries) starts.push_back(binary.data());
  check(
      cl.GetProgramInfo(id(), CL_PROGRAM_BINARIES, starts.size() * sizeof starts[0], starts.data(), nullptr),
      "clGetProgramInfo");
  for (size_t i = 0; i < devices.size() && i < binaries.size(); i++) {
    if (devices[i] == deviceId(device)) return std::move(binaries[i]);
  }
  return {};
}

// SVM must be listed, and a list lasts until the next. USM is allowed by kind, once, as on Level Zero.
void ClKernel::reach(const std::vector<const Memory*>& reached) {
  if (reached.empty() && !listsSvm_) return;
  std::vector<const void*> svm;
  for (const Memory* memory : reached) {
    if (!isUnified(*memory)) {
      svm.push_back(memory->address);
    } else if (!reachesUnified_) {
      const cl_bool allowed = CL_TRUE;
      for (const cl_kernel_exec_info name : indirectAccesses)
        setExecInfo(id(), name, sizeof allowed, &allowed);
      reachesUnified_ = true;
    }
  }
  if (svm.empty() && !listsSvm_) return;
  setExecInfo(id(), CL_KERNEL_EXEC_INFO_SVM_PTRS, svm.size() * sizeof(void*),
              svm.empty() ? nullptr : svm.data());
  listsSvm_ = !svm.empty();
}

std::optional<Bytes> ClKernel::query(uint32_t name, const Object* device, uint32_t index) const {
  auto lock = context_->driver.lock();
  if (device) return info(cl.GetKernelWorkGroupInfo, id(), deviceId(*device), name);
  const bool aboutParameter = name >= CL_KERNEL_ARG_ADDRESS_QUALIFIER && name <= CL_KERNEL_ARG_NAME;
  return aboutParameter ? info(cl.GetKernelArgInfo, id(), index, name) : info(cl.GetKernelInfo, id(), name);
}

}  // namespace sycl_node::opencl
