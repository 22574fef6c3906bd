#include "program.h"

#include <cstring>
#include <memory>
#include <utility>

#include "compiler.h"
#include "vendor.h"

using namespace imitation;

_cl_program::_cl_program(cl_context context) : context(context), devices(devicesOf(context)) {
  check(POCL(clRetainContext)(context));
}

_cl_program::~_cl_program() {
  if (pocl && POCL(clReleaseProgram)(pocl) != CL_SUCCESS) die("PoCL would not release a program");
  if (POCL(clReleaseContext)(context) != CL_SUCCESS) die("PoCL would not release a context");
}

namespace {

using Notify = void (*)(cl_program, void*);

// A binary is this, then a digit for its type, and then its module.
std::string binaryHeader() {
  return "module for the imitation of " + vendor().key + "\n";
}

std::string binaryOf(const _cl_program& program) {
  return program.module.empty() ? "" : binaryHeader() + std::to_string(program.type) + program.module;
}

template <class Function, class... Arguments>
std::string askText(Function function, Arguments... arguments) {
  size_t size = 0;
  check(function(arguments..., 0, nullptr, &size));
  std::string text(size + 1, '\0');
  check(function(arguments..., size, text.data(), nullptr));
  return text.c_str();
}

// Older releases of PoCL read only bitcode, and newer ones only SPIR-V.
void loadIntoPocl(_cl_program& program) {
  const Devices devices = poclDevicesUnder(program.devices);
  const bool readsSpirv = !askText(POCL(clGetDeviceInfo), devices[0], CL_DEVICE_IL_VERSION).empty();
  if (program.pocl) check(POCL(clReleaseProgram)(std::exchange(program.pocl, nullptr)));
  const std::string bitcode = assemble(program.module, program.log);
  if (readsSpirv) {
    const std::string spirv = translateToSpirv(bitcode, program.log);
    program.pocl = create(POCL(clCreateProgramWithIL), program.context, spirv.data(), spirv.size());
  } else {
    const std::vector<size_t> sizes(devices.size(), bitcode.size());
    std::vector starts(devices.size(), reinterpret_cast<const unsigned char*>(bitcode.data()));
    program.pocl = create(POCL(clCreateProgramWithBinary), program.context, devices.size(), devices.data(),
                          sizes.data(), starts.data(), nullptr);
  }
  const char* options = readsSpirv ? "-cl-kernel-arg-info" : "-x spir -spir-std=1.2 -cl-kernel-arg-info";
  const cl_int status =
      POCL(clBuildProgram)(program.pocl, devices.size(), devices.data(), options, nullptr, nullptr);
  if (status == CL_SUCCESS) return;
  program.log += askText(POCL(clGetProgramBuildInfo), program.pocl, devices[0], CL_PROGRAM_BUILD_LOG);
  check(POCL(clReleaseProgram)(std::exchange(program.pocl, nullptr)));
  throw Refusal{CL_BUILD_PROGRAM_FAILURE};
}

void compile(_cl_program& program, const Options& options) {
  program.module = program.spirv.empty() ? compileSource(program.source, options, program.log)
                                         : compileSpirv(program.spirv, options, program.log);
  program.type = CL_PROGRAM_BINARY_TYPE_COMPILED_OBJECT;
}

void link(_cl_program& program, const std::vector<std::string>& modules, const Options& options) {
  program.module = linkModules(modules, program.log);
  program.type = options.makesLibrary ? CL_PROGRAM_BINARY_TYPE_LIBRARY : CL_PROGRAM_BINARY_TYPE_EXECUTABLE;
  if (!options.makesLibrary) loadIntoPocl(program);
}

// Building, compiling and linking have codes of their own for the same two faults.
struct Faults {
  cl_int options, code;
};

template <class Step>
cl_int runStep(_cl_program& program, const char* options, Faults faults, Notify notify, void* data,
               Step step) {
  program.options = options ? options : "";
  program.log.clear();
  const cl_int status = statusOf([&] { step(Options(options, program.log)); });
  program.status = status == CL_SUCCESS ? CL_BUILD_SUCCESS : CL_BUILD_ERROR;
  if (notify) notify(&program, data);
  if (status == CL_INVALID_BUILD_OPTIONS) return faults.options;
  return status == CL_BUILD_PROGRAM_FAILURE ? faults.code : status;
}

cl_int copyBinaries(const _cl_program& program, const Answer& answer) {
  const size_t bytes = program.devices.size() * sizeof(char*);
  if (answer.size) *answer.size = bytes;
  if (!answer.value) return CL_SUCCESS;
  if (answer.room < bytes) return CL_INVALID_VALUE;
  const std::string binary = binaryOf(program);
  for (size_t i = 0; i < program.devices.size(); i++) {
    if (char* to = static_cast<char**>(answer.value)[i]) binary.copy(to, binary.size());
  }
  return CL_SUCCESS;
}

}  // namespace

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char** parts,
                                     const size_t* sizes, cl_int* error) {
  return resultOf(error, [&] {
    require(count > 0 && parts, CL_INVALID_VALUE);
    auto program = std::make_unique<_cl_program>(context);
    for (cl_uint i = 0; i < count; i++)
      program->source.append(parts[i], sizes && sizes[i] ? sizes[i] : strlen(parts[i]));
    return program.release();
  });
}

cl_program clCreateProgramWithIL(cl_context context, const void* bytes, size_t size, cl_int* error) {
  return resultOf(error, [&] {
    require(vendor().has("cl_khr_il_program"), CL_INVALID_OPERATION);
    require(bytes && size >= 4 && memcmp(bytes, "\x03\x02\x23\x07", 4) == 0, CL_INVALID_VALUE);
    auto program = std::make_unique<_cl_program>(context);
    program->spirv.assign(static_cast<const char*>(bytes), size);
    return program.release();
  });
}

cl_program clCreateProgramWithBinary(cl_context context, cl_uint count, const cl_device_id* devices,
                                     const size_t* sizes, const unsigned char** binaries, cl_int* statuses,
                                     cl_int* error) {
  return resultOf(error, [&] {
    require(count > 0 && devices && sizes && binaries, CL_INVALID_VALUE);
    const std::string binary(binaries[0], binaries[0] + sizes[0]), header = binaryHeader();
    const bool isOwn = binary.size() > header.size() + 1 && binary.rfind(header, 0) == 0;
    if (statuses) std::fill_n(statuses, count, isOwn ? CL_SUCCESS : CL_INVALID_BINARY);
    require(isOwn, CL_INVALID_BINARY);
    auto program = std::make_unique<_cl_program>(context);
    program->devices.assign(devices, devices + count);
    program->type = binary[header.size()] - '0';
    program->module = binary.substr(header.size() + 1);
    return program.release();
  });
}

cl_int clBuildProgram(cl_program program, cl_uint, const cl_device_id*, const char* text, Notify notify,
                      void* data) {
  const Faults faults{CL_INVALID_BUILD_OPTIONS, CL_BUILD_PROGRAM_FAILURE};
  return runStep(*program, text, faults, notify, data, [&](const Options& options) {
    const bool isBinary = program->source.empty() && program->spirv.empty() && !program->module.empty();
    if (isBinary && program->type == CL_PROGRAM_BINARY_TYPE_EXECUTABLE) return loadIntoPocl(*program);
    if (!isBinary) compile(*program, options);
    link(*program, {program->module}, options);
  });
}

cl_int clCompileProgram(cl_program program, cl_uint, const cl_device_id*, const char* text,
                        cl_uint headerCount, const cl_program*, const char**, Notify notify, void* data) {
  if (headerCount > 0) die("it does not take headers as programs");
  const Faults faults{CL_INVALID_COMPILER_OPTIONS, CL_COMPILE_PROGRAM_FAILURE};
  return runStep(*program, text, faults, notify, data,
                 [&](const Options& options) { compile(*program, options); });
}

cl_program clLinkProgram(cl_context context, cl_uint, const cl_device_id*, const char* text, cl_uint count,
                         const cl_program* inputs, Notify notify, void* data, cl_int* error) {
  std::vector<std::string> modules;
  const cl_program program = resultOf(error, [&] {
    require(count > 0 && inputs, CL_INVALID_VALUE);
    for (cl_uint i = 0; i < count; i++) {
      const auto linkable = CL_PROGRAM_BINARY_TYPE_COMPILED_OBJECT | CL_PROGRAM_BINARY_TYPE_LIBRARY;
      require(inputs[i]->type & linkable, CL_INVALID_OPERATION);
      modules.push_back(inputs[i]->module);
    }
    return new _cl_program(context);
  });
  if (!program) return nullptr;
  const Faults faults{CL_INVALID_LINKER_OPTIONS, CL_LINK_PROGRAM_FAILURE};
  const cl_int status = runStep(*program, text, faults, notify, data,
                                [&](const Options& options) { link(*program, modules, options); });
  if (error) *error = status;
  return program;
}

cl_int clRetainProgram(cl_program program) {
  return retain(program);
}

cl_int clReleaseProgram(cl_program program) {
  return release(program);
}

cl_int clGetProgramInfo(cl_program program, cl_program_info name, size_t room, void* value, size_t* size) {
  const Answer answer{room, value, size};
  switch (name) {
    case CL_PROGRAM_REFERENCE_COUNT:
      return answer(program->references.load());
    case CL_PROGRAM_CONTEXT:
      return answer(program->context);
    case CL_PROGRAM_NUM_DEVICES:
      return answer(static_cast<cl_uint>(program->devices.size()));
    case CL_PROGRAM_DEVICES:
      return answer(program->devices);
    case CL_PROGRAM_SOURCE:
      return answer.text(program->source);
    case CL_PROGRAM_IL:
      return answer.bytes(program->spirv.data(), program->spirv.size());
    case CL_PROGRAM_BINARY_SIZES:
      return answer(std::vector(program->devices.size(), binaryOf(*program).size()));
    case CL_PROGRAM_BINARIES:
      return copyBinaries(*program, answer);
    default:
      if (!program->pocl) return CL_INVALID_PROGRAM_EXECUTABLE;
      return POCL(clGetProgramInfo)(program->pocl, name, room, value, size);
  }
}

cl_int clGetProgramBuildInfo(cl_program program, cl_device_id, cl_program_build_info name, size_t room,
                             void* value, size_t* size) {
  const Answer answer{room, value, size};
  switch (name) {
    case CL_PROGRAM_BUILD_STATUS:
      return answer(program->status);
    case CL_PROGRAM_BUILD_OPTIONS:
      return answer.text(program->options);
    case CL_PROGRAM_BUILD_LOG:
      return answer.text(program->log);
    case CL_PROGRAM_BINARY_TYPE:
      return answer(program->type);
    default:
      return CL_INVALID_VALUE;
  }
}
