// Shared USM as Intel's driver keeps it for a discrete GPU (compute-runtime, cpu_page_fault_manager.cpp).
//
// An allocation has a copy on each side. It moves whole to the device when a command that uses it is
// enqueued, and the host's pages are then shut. A touch by the host faults, and the handler moves it back
// without waiting for any command. A system call gets EFAULT instead.
#pragma once

#include "regions.h"

namespace imitation {

std::shared_ptr<Region> makeMigratingRegion(size_t size);

}  // namespace imitation
