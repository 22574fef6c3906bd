#include "thread_stacks.h"

#include <algorithm>
#include <cstdio>

#ifdef __GLIBC__
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace sycl_node {

#ifdef __GLIBC__

namespace {

// Gives the size that was in force, or 0 if it cannot be read. A `next` of 0 changes nothing.
size_t exchangeDefault(size_t next) {
  pthread_attr_t attributes;
  if (pthread_getattr_default_np(&attributes) != 0) return 0;
  size_t before = 0;
  if (pthread_attr_getstacksize(&attributes, &before) == 0 && next > 0 &&
      pthread_attr_setstacksize(&attributes, next) == 0) {
    pthread_setattr_default_np(&attributes);
  }
  pthread_attr_destroy(&attributes);
  return before;
}

// Where untouched pages count against a limit, a large stack could keep a thread from starting.
bool isAddressSpaceFree() {
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY) return false;
  }
  std::FILE* policy = std::fopen("/proc/sys/vm/overcommit_memory", "re");
  const bool isStrict = policy && std::fgetc(policy) == '2';
  if (policy) std::fclose(policy);
  return !isStrict;
}

}  // namespace

size_t driverStackBytes() {
  static const size_t bytes = [] {
    constexpr size_t mebibyte = 1 << 20;
    const size_t memory =
        static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<size_t>(sysconf(_SC_PAGESIZE));
    const size_t wanted = isAddressSpaceFree() ? std::min<size_t>(512, memory / mebibyte / 4) * mebibyte : 0;
    return std::max(wanted, exchangeDefault(0));
  }();
  return bytes;
}

LargeStackGuard::LargeStackGuard() : before_(exchangeDefault(driverStackBytes())) {}

LargeStackGuard::~LargeStackGuard() {
  exchangeDefault(before_);
}

#else

size_t driverStackBytes() {
  return 0;
}

LargeStackGuard::LargeStackGuard() = default;
LargeStackGuard::~LargeStackGuard() = default;

#endif

}  // namespace sycl_node
