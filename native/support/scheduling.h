#pragma once

namespace sycl_node {

// Asks that the calling thread run as soon as it wakes, in short turns. It gets no greater share of the core.
// Otherwise, on a core that it shares with a kernel, each waking waits some milliseconds for that kernel's
// turn to end. Only Linux from 6.12 takes the hint, and threads that start later do not inherit it.
void preferShortTurns();

}  // namespace sycl_node
