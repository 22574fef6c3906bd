// Kernel launches: what is checked at the append, and what can only be checked when they run.
#include <algorithm>
#include <cstring>

#include "arena.h"
#include "image.h"
#include "kernel.h"
#include "memory.h"

namespace test_driver {
namespace {

constexpr size_t scannedBytes = 2048;
constexpr ze_kernel_indirect_access_flags_t everyKind = ZE_KERNEL_INDIRECT_ACCESS_FLAG_HOST |
                                                        ZE_KERNEL_INDIRECT_ACCESS_FLAG_DEVICE |
                                                        ZE_KERNEL_INDIRECT_ACCESS_FLAG_SHARED;

ze_kernel_indirect_access_flags_t accessFlagOf(const Allocation& allocation) {
  if (allocation.type == ZE_MEMORY_TYPE_HOST) return ZE_KERNEL_INDIRECT_ACCESS_FLAG_HOST;
  if (allocation.type == ZE_MEMORY_TYPE_DEVICE) return ZE_KERNEL_INDIRECT_ACCESS_FLAG_DEVICE;
  return ZE_KERNEL_INDIRECT_ACCESS_FLAG_SHARED;
}

struct CapturedLaunch {
  const Kernel* kernel;
  const Device* device;
  pocl::Launch launch;
  ze_kernel_indirect_access_flags_t indirectAccess;

  bool mayReach(const Allocation& allocation) const {
    if ((indirectAccess & accessFlagOf(allocation)) || allocation.isResidentOn[device->root]) return true;
    return std::any_of(launch.arguments.begin(), launch.arguments.end(),
                       [&](const auto& argument) { return allocationAt(argument.pointer) == &allocation; });
  }

  void checkPointersIn(const char* bytes, size_t size) {
    for (size_t offset = 0; offset + sizeof(void*) <= size; offset += sizeof(void*)) {
      const void* word;
      memcpy(&word, bytes + offset, sizeof word);
      const Allocation* target = allocationAt(word);
      if (target && !mayReach(*target)) {
        fault("an argument holds a pointer to a kind of memory not declared for indirect access");
      }
    }
  }

  void checkStoredPointers() {
    const Lock lock = lockDriver();
    for (const pocl::Argument& argument : launch.arguments) {
      checkPointersIn(argument.bytes.data(), argument.bytes.size());
      const Allocation* allocation = allocationAt(argument.pointer);
      if (!allocation) continue;
      const size_t rest = allocation->start + allocation->size - static_cast<char*>(argument.pointer);
      checkPointersIn(immortal<Arena>().reachable(argument.pointer), std::min(rest, scannedBytes));
    }
  }

  void operator()() {
    try {
      if (indirectAccess != everyKind) checkStoredPointers();
      immortal<Arena>().open();
      pocl::run(kernel->code.get(), launch);
    } catch (const Failure& failure) {
      reportFault(("kernel " + kernel->signature->name).c_str(), failure.fault);
    }
  }
};

[[noreturn]] void faultInArgument(const Kernel& kernel, size_t index, const char* problem) {
  fault("argument " + std::to_string(index) + " of " + kernel.signature->name + " " + problem);
}

template <typename T>
T& useObject(const List& list, const Kernel& kernel, size_t index, Command& command) {
  T& object = get<T>(kernel.settings.arguments[index].object);
  if (object.parent != &list.context() || object.device->root != list.device->root) {
    faultInArgument(kernel, index, "belongs to another context or device");
  }
  command.uses.push_back(&object);
  return object;
}

void checkArguments(const List& list, const Kernel& kernel, Command& command) {
  size_t localMemory = kernel.ownLocalMemory;
  for (size_t i = 0; i < kernel.settings.arguments.size(); i++) {
    const pocl::Argument& argument = kernel.settings.arguments[i];
    if (argument.size == 0) faultInArgument(kernel, i, "is not set");
    if (argument.kind == Parameter::local) localMemory += argument.size;
    if (argument.kind == Parameter::sampler) {
      useObject<Sampler>(list, kernel, i, command);
    } else if (argument.object) {
      const bool isWritable = useObject<Image>(list, kernel, i, command).isWritable;
      if (argument.kind == Parameter::writtenImage && !isWritable)
        faultInArgument(kernel, i, "is a read-only image");
    }
    if (!argument.pointer) continue;
    Allocation* allocation = allocationAt(argument.pointer);
    if (!allocation || allocation->parent != &list.context()) {
      faultInArgument(kernel, i, "is not USM of the list's context");
    }
    if (allocation->type == ZE_MEMORY_TYPE_DEVICE && allocation->device->root != list.device->root) {
      faultInArgument(kernel, i, "is memory of another device");
    }
    command.uses.push_back(allocation);
  }
  require(localMemory <= maxLocalMemory, "the kernel needs too much local memory",
          ZE_RESULT_ERROR_OUT_OF_DEVICE_MEMORY);
}

}  // namespace

Command launchCommand(const List& list, ze_kernel_handle_t handle, const ze_group_count_t& groups) {
  Kernel& kernel = get<Kernel>(handle);
  require(list.group.computes, "the list is copy-only", ZE_RESULT_ERROR_INVALID_COMMAND_LIST_TYPE);
  require(kernel.module().parent == &list.context(), "the kernel belongs to another context");
  require(kernel.module().device->includes(*list.device), "the module was built for another device");
  const auto& groupSize = kernel.settings.groupSize;
  require(groupSize[0] > 0, "the group size is not set", ZE_RESULT_ERROR_INVALID_GROUP_SIZE_DIMENSION);

  Command command;
  command.uses.reserve(kernel.settings.arguments.size() + 4);
  command.uses.push_back(&kernel);
  checkArguments(list, kernel, command);
  if (groups.groupCountX == 0 || groups.groupCountY == 0 || groups.groupCountZ == 0) return command;

  CapturedLaunch captured{&kernel, list.device, kernel.settings, kernel.indirectAccess};
  captured.launch.globalSize = {groupSize[0] * groups.groupCountX, groupSize[1] * groups.groupCountY,
                                groupSize[2] * groups.groupCountZ};
  command.run = std::move(captured);
  return command;
}

}  // namespace test_driver
