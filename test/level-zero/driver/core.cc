#include "core.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <unordered_map>
#include <vector>

namespace test_driver {
namespace {

struct Registry {
  struct Item {
    std::unique_ptr<Object> object;
    Kind kind;
  };
  std::unordered_map<void*, Item> live;
  // Kept for a while, so that a stale handle does not name a new object at the same address.
  std::deque<std::unique_ptr<Object>> dead;
  int64_t counts[static_cast<int>(Kind::count)] = {};
};

constexpr size_t deadObjectsKept = 1024;

using Counters = std::vector<CallCounter*>;

}  // namespace

bool isSet(const char* variable) {
  const char* value = getenv(variable);
  return value && strcmp(value, "1") == 0;
}

const bool isIdle = isSet("ZE_TEST_IDLE");

void fault(const std::string& message, ze_result_t code) {
  throw Failure{code, message};
}

void refuse(ze_result_t code) {
  throw Failure{code, ""};
}

void reportFault(const char* where, const std::string& message) {
  const std::string line = std::string("Level Zero test driver: FAULT: ") + where + ": " + message + "\n";
  fputs(line.c_str(), stderr);
  const char* path = getenv("ZE_TEST_FAULT_LOG");
  if (FILE* log = path ? fopen(path, "ae") : nullptr) {
    fputs(line.c_str(), log);
    fclose(log);
  }
}

uint32_t itemsToWrite(uint32_t available, uint32_t* count, const void* items) {
  const bool asksForCount = *count == 0;
  if (asksForCount || *count > available) *count = available;
  return asksForCount || !items ? 0 : *count;
}

void answerBytes(const void* bytes, size_t length, size_t* size, void* out) {
  if (out) {
    require(*size >= length, "the buffer for the answer is too small", ZE_RESULT_ERROR_INVALID_SIZE);
    memcpy(out, bytes, length);
  }
  *size = length;
}

const char* nameOf(Kind kind) {
  static const char* const names[] = {"context", "list", "pool",  "event",   "memory", "module",
                                      "kernel",  "log",  "image", "sampler", "queue"};
  return names[static_cast<int>(kind)];
}

int64_t& liveCount(Kind kind) {
  return immortal<Registry>().counts[static_cast<int>(kind)];
}

void adopt(std::unique_ptr<Object> object, Kind kind, Object* parent) {
  object->parent = parent;
  if (parent) parent->children++;
  liveCount(kind)++;
  void* handle = object.get();
  immortal<Registry>().live[handle] = {std::move(object), kind};
}

Object& lookUp(void* handle, Kind kind) {
  auto& live = immortal<Registry>().live;
  const auto found = live.find(handle);
  if (found == live.end() || found->second.kind != kind) {
    fault(std::string("dead or unknown ") + nameOf(kind) + " handle", ZE_RESULT_ERROR_INVALID_NULL_HANDLE);
  }
  return *found->second.object;
}

void destroy(void* handle, Kind kind) {
  const Object& object = lookUp(handle, kind);
  if (object.pendingUses > 0 || object.children > 0) {
    const char* reason = object.pendingUses > 0 ? " is in use" : " has live children";
    fault(std::string("the ") + nameOf(kind) + reason, ZE_RESULT_ERROR_HANDLE_OBJECT_IN_USE);
  }
  if (object.recordedUses > 0)
    fault(std::string("the ") + nameOf(kind) + " is in a regular list", ZE_RESULT_ERROR_HANDLE_OBJECT_IN_USE);
  if (object.parent) object.parent->children--;
  liveCount(kind)--;
  auto& registry = immortal<Registry>();
  registry.dead.push_back(std::move(registry.live.extract(handle).mapped().object));
  if (registry.dead.size() > deadObjectsKept) registry.dead.pop_front();
}

void registerCounter(CallCounter& counter, const char* name) {
  const Lock lock = lockDriver();
  if (counter.name) return;
  counter.name = name;
  immortal<Counters>().push_back(&counter);
}

uint64_t callsOf(const char* name) {
  for (const CallCounter* counter : immortal<Counters>()) {
    if (strcmp(counter->name, name) == 0) return counter->calls;
  }
  return 0;
}

}  // namespace test_driver
