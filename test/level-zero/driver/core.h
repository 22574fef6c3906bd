// What every part of the test driver uses: faults, the lock, handles and the wrapper of each entry point.
#pragma once

#include <level_zero/ze_ddi.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

namespace test_driver {

// Thrown to end a call. With a message it is a fault: the caller broke a rule.
struct Failure {
  ze_result_t code;
  std::string fault;
};

[[noreturn]] void fault(const std::string& message, ze_result_t code = ZE_RESULT_ERROR_INVALID_ARGUMENT);
[[noreturn]] void refuse(ze_result_t code);
void reportFault(const char* where, const std::string& message);

inline void require(bool holds, const char* message, ze_result_t code = ZE_RESULT_ERROR_INVALID_ARGUMENT) {
  if (!holds) fault(message, code);
}

template <typename Structure>
void requireType(const Structure* structure, ze_structure_type_t type) {
  require(structure && structure->stype == type, "wrong stype");
}

// Checks and clears a structure that a query is about to fill.
template <typename Structure>
void beginAnswer(Structure* structure, ze_structure_type_t type) {
  requireType(structure, type);
  void* next = structure->pNext;
  *structure = {};
  structure->stype = type;
  structure->pNext = next;
}

// The protocol of queries for lists: sets the count, and returns how many items to write.
uint32_t itemsToWrite(uint32_t available, uint32_t* count, const void* items);
void answerBytes(const void* bytes, size_t length, size_t* size, void* out);

bool isSet(const char* variable);
extern const bool isIdle;

// A global that outlives exit(), since other threads may still be at work then.
template <typename T>
T& immortal() {
  static T* const value = new T();
  return *value;
}

// One lock guards all state. Nobody holds it while building, running a command or waiting.
using Lock = std::unique_lock<std::mutex>;
inline Lock lockDriver() {
  return Lock(immortal<std::mutex>());
}

enum class Kind { context, list, pool, event, memory, module, kernel, log, image, sampler, queue, count };
const char* nameOf(Kind kind);
int64_t& liveCount(Kind kind);

struct Object {
  virtual ~Object() = default;
  int children = 0;
  int pendingUses = 0;
  int recordedUses = 0;  // by regular lists, which may be executed again
  Object* parent = nullptr;
};

void adopt(std::unique_ptr<Object> object, Kind kind, Object* parent);
Object& lookUp(void* handle, Kind kind);
void destroy(void* handle, Kind kind);

template <typename T, typename Handle>
T& create(Object* parent, Handle* handle) {
  auto owner = std::make_unique<T>();
  T& object = *owner;
  adopt(std::move(owner), T::kind, parent);
  *handle = reinterpret_cast<Handle>(static_cast<Object*>(&object));
  return object;
}

template <typename T>
T& get(void* handle) {
  return static_cast<T&>(lookUp(handle, T::kind));
}

template <typename T>
T& getUnchecked(void* handle) {
  return *static_cast<T*>(static_cast<Object*>(handle));
}

struct CallCounter {
  const char* name = nullptr;
  std::atomic<uint64_t> calls{0};
};
void registerCounter(CallCounter& counter, const char* name);
uint64_t callsOf(const char* name);

// Counts the calls of a function, and turns what it throws into a result.
template <auto function>
struct Entry;

template <typename Result, typename... Arguments, Result (*function)(Arguments...)>
struct Entry<function> {
  static inline CallCounter counter;

  static ze_result_t ZE_APICALL call(Arguments... arguments) {
    if (isIdle) {
      // A locked addition would show in the benchmark, which has only one thread.
      counter.calls.store(counter.calls.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    } else {
      counter.calls++;
    }
    try {
      if constexpr (std::is_void_v<Result>) {
        function(arguments...);
        return ZE_RESULT_SUCCESS;
      } else {
        return function(arguments...);
      }
    } catch (const Failure& failure) {
      if (!failure.fault.empty()) reportFault(counter.name, failure.fault);
      return failure.code;
    }
  }

  static auto named(const char* name) {
    registerCounter(counter, name);
    return &call;
  }
};

#define ENTRY(function) Entry<function>::named(#function)

// Defines the export that fills one of the loader's tables. An older loader's table may be shorter than
// the one in our headers, so that one is not cleared.
#define DISPATCH_TABLE(Name, Table)                                                                   \
  static void fill##Name(Table& table);                                                               \
  extern "C" ZE_DLLEXPORT ze_result_t ZE_APICALL zeGet##Name##ProcAddrTable(ze_api_version_t version, \
                                                                            Table* table) {           \
    if (version < ZE_API_VERSION_1_1) return ZE_RESULT_ERROR_UNSUPPORTED_VERSION;                     \
    if (version >= ZE_API_VERSION_CURRENT) *table = {};                                               \
    fill##Name(*table);                                                                               \
    return ZE_RESULT_SUCCESS;                                                                         \
  }                                                                                                   \
  static void fill##Name(Table& table)

}  // namespace test_driver
