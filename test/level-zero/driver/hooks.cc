#include "hooks.h"

#include "memory.h"
#include "scheduler.h"

using namespace test_driver;

uint64_t zeTestCalls(const char* function) {
  const Lock lock = lockDriver();
  return callsOf(function);
}

int64_t zeTestLive(const char* name) {
  const Lock lock = lockDriver();
  for (int i = 0; i < static_cast<int>(Kind::count); i++) {
    const Kind kind = static_cast<Kind>(i);
    if (std::string(name) == nameOf(kind)) return liveCount(kind);
  }
  return -1;
}

uint64_t zeTestBlockingCopies() {
  const Lock lock = lockDriver();
  return blockingCopies;
}

void zeTestInject(const char* what, uint32_t count) {
  Lock lock = lockDriver();
  const std::string name = what;
  if (name == "out-of-memory") {
    allocationsToFail = count;
  } else if (name == "out-of-memory-append") {
    appendsBeforeFailure = 0;
    appendsToFail = count;
  } else if (name == "out-of-memory-later-append") {
    appendsBeforeFailure = count;
    appendsToFail = 1;
  } else if (name == "device-lost") {
    loseDeviceAfter(lock, count);
  } else {
    reportFault("zeTestInject", "unknown failure " + name);
  }
}
