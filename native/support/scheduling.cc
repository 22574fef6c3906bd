#include "scheduling.h"

#ifdef __linux__
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>
#endif

namespace sycl_node {

void preferShortTurns() {
#ifdef __linux__
  // The first version of Linux's sched_attr, which glibc declares only from 2.41.
  struct {
    uint32_t size, policy;
    uint64_t flags;
    int32_t nice;
    uint32_t priority;
    uint64_t turnNanoseconds, deadline, period;
  } attributes{};
  constexpr uint64_t resetOnFork = 1;
  if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) != 0) return;
  // The reset would also undo a priority that somebody has raised.
  if (attributes.policy != SCHED_OTHER || attributes.nice < 0) return;
  attributes.flags |= resetOnFork;
  attributes.turnNanoseconds = 100'000;
  // A refusal leaves the thread as it was.
  static_cast<void>(syscall(SYS_sched_setattr, 0, &attributes, 0));
#endif
}

}  // namespace sycl_node
