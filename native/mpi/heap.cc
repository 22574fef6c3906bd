#include "heap.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#endif

namespace sycl_node::mpi {

void protectHeapFromUcx() {
#ifdef __linux__
  // The loading itself makes the heap grow.
  constexpr uintptr_t room = 4 << 20;
  const auto page = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
  const uintptr_t end = (reinterpret_cast<uintptr_t>(sbrk(0)) + page - 1) / page * page;
  for (uintptr_t address = end; address < end + room; address += page) {
    unsigned char isResident = 0;
    const bool isMapped = mincore(reinterpret_cast<void*>(address), page, &isResident) == 0;
    if (!isMapped) continue;
    setenv("UCX_MEM_EVENTS", "no", /* replaces */ 0);
    return;
  }
#endif
}

}  // namespace sycl_node::mpi
