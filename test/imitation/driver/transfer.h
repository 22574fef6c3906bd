// What every copy has in common: it is counted, and it may hold its caller.
#pragma once

#include <functional>

#include "core.h"

namespace imitation {

// One end of a copy.
struct End {
  enum class Place { device, pinned, ordinary };

  // Shared USM is not migrated, so this is its copy on the host, however old.
  static End at(const void* address);
  static End of(cl_mem memory);

  Place place;
  void* address = nullptr;
};

// `submit` enqueues the copy on PoCL, never blocking.
void transfer(cl_command_queue queue, const End& to, const End& from, size_t bytes, bool blocking,
              const Ordering& ordering, const std::function<void(const Ordering&)>& submit);

}  // namespace imitation
