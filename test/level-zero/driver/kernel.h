#pragma once

#include "module.h"
#include "scheduler.h"

namespace test_driver {

struct Kernel : Object {
  static constexpr Kind kind = Kind::kernel;
  const Signature* signature = nullptr;
  pocl::Kernel code;
  size_t ownLocalMemory = 0;
  pocl::Launch settings;
  ze_kernel_indirect_access_flags_t indirectAccess = 0;

  Module& module() const { return *static_cast<Module*>(parent); }
};

// Checks a launch, and captures the kernel's settings as they are now.
Command launchCommand(const List& list, ze_kernel_handle_t kernel, const ze_group_count_t& groups);

}  // namespace test_driver
