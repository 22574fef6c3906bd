// What every part of the imitation needs.
//
// Platforms, devices, programs and kernels are the imitation's own objects. Contexts, queues, memory objects,
// samplers and events are PoCL's, with the imitation's table of functions put in place of PoCL's.
#pragma once

#define CL_TARGET_OPENCL_VERSION 300
#define CL_USE_DEPRECATED_OPENCL_1_1_APIS
#define CL_USE_DEPRECATED_OPENCL_1_2_APIS
#include <CL/cl_icd.h>

#include <atomic>
#include <string>
#include <type_traits>
#include <vector>

namespace imitation {

const cl_icd_dispatch* ownTable();
const cl_icd_dispatch* poclTable();

// Some releases of the OpenCL headers leave the table's members untyped.
#define POCL(function) reinterpret_cast<decltype(&::function)>(imitation::poclTable()->function)

// Other threads may be in the driver while the process exits, so its state is never destroyed.
template <class T>
T& immortal() {
  static T& only = *new T;
  return only;
}

// Ends a call with an OpenCL error.
struct Refusal {
  cl_int code;
};

inline void require(bool condition, cl_int code) {
  if (!condition) throw Refusal{code};
}

inline void check(cl_int code) {
  require(code == CL_SUCCESS, code);
}

// For a fault that no call can report.
[[noreturn]] void die(const std::string& problem);

template <class Body>
cl_int statusOf(Body body) {
  try {
    body();
    return CL_SUCCESS;
  } catch (const Refusal& refusal) {
    return refusal.code;
  }
}

template <class Body>
auto resultOf(cl_int* error, Body body) {
  decltype(body()) result = nullptr;
  const cl_int status = statusOf([&] { result = body(); });
  if (error) *error = status;
  return result;
}

// Makes the loader send calls on one of PoCL's objects here.
template <class Handle>
Handle claim(Handle handle) {
  *reinterpret_cast<const cl_icd_dispatch**>(handle) = ownTable();
  return handle;
}

// Calls a function of PoCL's that makes an object.
template <class Function, class... Arguments>
auto create(Function function, Arguments... arguments) {
  cl_int status = CL_SUCCESS;
  const auto handle = function(arguments..., &status);
  check(status);
  return claim(handle);
}

// The last three parameters of a function that enqueues.
struct Ordering {
  cl_uint count;
  const cl_event* waits;
  cl_event* event;
};

template <class Function, class... Arguments>
void enqueue(const Ordering& ordering, Function function, Arguments... arguments) {
  check(function(arguments..., ordering.count, ordering.waits, ordering.event));
  if (ordering.event) claim(*ordering.event);
}

// The last three parameters of a query. Calling it gives the answer.
struct Answer {
  size_t room;
  void* value;
  size_t* size;

  cl_int bytes(const void* start, size_t count) const;
  cl_int text(const std::string& text) const { return bytes(text.c_str(), text.size() + 1); }

  template <class T>
  cl_int operator()(const T& scalar) const {
    return bytes(&scalar, sizeof scalar);
  }

  template <class T>
  cl_int operator()(const std::vector<T>& list) const {
    return bytes(list.data(), list.size() * sizeof(T));
  }
};

// Asks PoCL for a value of a fixed size.
template <class T, class Function, class... Arguments>
T ask(Function function, Arguments... arguments) {
  T value{};
  check(function(arguments..., sizeof value, &value, nullptr));
  return value;
}

// The start of each of the imitation's own objects.
struct Object {
  const cl_icd_dispatch* const table = ownTable();
  std::atomic<cl_uint> references{1};
};

template <class Handle>
cl_int retain(Handle handle) {
  handle->references++;
  return CL_SUCCESS;
}

template <class Handle>
cl_int release(Handle handle) {
  if (--handle->references == 0) delete handle;
  return CL_SUCCESS;
}

std::vector<std::string> wordsOf(const std::string& text);

}  // namespace imitation
