// With ZE_TEST_IDLE=1 launches do nothing, which leaves the caller's own time. For one thread only.
// The newest launches look unfinished until the host insists, as in bench/idle-driver.c.
#pragma once

#include <cstdint>

namespace test_driver::idle {

constexpr uint64_t backlog = 32;
constexpr int patience = 4;

inline uint64_t launched = 0;
inline uint64_t finished = 0;
inline int queries = 0;

// Returns the launch's number, which is never zero.
inline uint64_t launch() {
  if (++launched > finished + backlog) finished++;
  queries = 0;
  return launched;
}

inline void finishAll() {
  finished = launched;
}

inline bool isFinished(uint64_t number) {
  if (number > finished && ++queries > patience) finishAll();
  return number <= finished;
}

}  // namespace test_driver::idle
