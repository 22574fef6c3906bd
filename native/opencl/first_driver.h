#pragma once

namespace sycl_node::opencl {

// Intel's GPU driver migrates shared USM in a SIGSEGV handler, which it installs as it starts. The loader
// starts all drivers in one call, so another one's LLVM could cover that handler before a SignalGuard has
// seen it. This starts Intel's alone, if the loader is going to load it.
void startIntelGpuDriverFirst();

}  // namespace sycl_node::opencl
