// Bindings for what Node cannot ask of the operating system, or not from a worker.
#include <cstdlib>

#ifdef __linux__
#include <sys/statvfs.h>
#endif

#include "../support/library.h"
#include "../support/thread_stacks.h"
#include "environment.h"

namespace sycl_node {
namespace {

// A worker's process.env is a copy, which drivers do not see.
void setEnvironment(const Call& call) {
#ifdef _WIN32
  _wputenv_s(widen(call.text(0)).c_str(), widen(call.text(1)).c_str());
#else
  setenv(call.text(0).c_str(), call.text(1).c_str(), 1);
#endif
}

// Whether a path is on a file system that is mounted "noexec".
Napi::Value forbidsCode(const Call& call) {
  bool forbids = false;
#ifdef __linux__
  struct statvfs system;
  forbids = statvfs(call.text(0).c_str(), &system) == 0 && (system.f_flag & ST_NOEXEC);
#endif
  return Napi::Boolean::New(call.env, forbids);
}

// Why a library does not load; empty if it does.
Napi::Value libraryProblem(const Call& call) {
  std::string problem;
  openLibrary(call.text(0), problem);
  return Napi::String::New(call.env, problem);
}

Napi::Value stackBytes(const Call& call) {
  return call.result(static_cast<double>(driverStackBytes()));
}

}  // namespace

void bindSystem(Exports& exports) {
  exports.add<setEnvironment>("setEnvironment");
  exports.add<forbidsCode>("forbidsCode");
  exports.add<libraryProblem>("libraryProblem");
  exports.add<stackBytes>("driverStackBytes");
}

}  // namespace sycl_node
