// Each of these breaks one rule.
#include "fixture.h"

SCENARIO(resetAwaitedEvent) {
  zeEventHostReset(f.block());
}

SCENARIO(destroyEventWithSignaller) {
  const auto event = f.event();
  f.block();
  ok(zeCommandListAppendSignalEvent(f.list, event));
  zeEventDestroy(event);
}

SCENARIO(signalTwice) {
  const auto event = f.event();
  ok(zeEventHostSignal(event));
  zeCommandListAppendSignalEvent(f.list, event);
}

SCENARIO(twoSignallers) {
  const auto event = f.event();
  f.block();
  ok(zeCommandListAppendSignalEvent(f.list, event));
  zeEventHostSignal(event);
}

SCENARIO(queryHiddenEvent) {
  zeEventQueryStatus(f.event(f.pool(0)));
}

SCENARIO(waitWithoutHostScope) {
  const auto event = f.event(f.pool(), 0, ZE_EVENT_SCOPE_FLAG_DEVICE);
  ok(zeCommandListAppendSignalEvent(f.list, event));
  zeEventHostSynchronize(event, UINT64_MAX);
}

SCENARIO(timestampWithoutFlag) {
  ze_kernel_timestamp_result_t result;
  zeEventQueryKernelTimestamp(f.event(), &result);
}

SCENARIO(indexOutsidePool) {
  f.event(f.pool(), 1);
}

SCENARIO(indexTakenTwice) {
  const auto pool = f.pool();
  f.event(pool);
  f.event(pool);
}

SCENARIO(freeMemoryInUse) {
  int* memory = f.deviceMemory();
  f.block();
  ok(f.fill(memory, 1));
  zeMemFree(f.context, memory);
}

SCENARIO(freeTwice) {
  int* memory = f.deviceMemory();
  ok(zeMemFree(f.context, memory));
  zeMemFree(f.context, memory);
}

SCENARIO(hugeWithoutRelaxedLimits) {
  f.deviceMemory(size_t{5} << 30);
}

SCENARIO(destroyBusyList) {
  f.block();
  zeCommandListDestroy(f.list);
}

SCENARIO(destroyBusyKernel) {
  const auto kernel = f.adder(f.deviceMemory());
  f.block();
  ok(f.launch(kernel));
  zeKernelDestroy(kernel);
}

SCENARIO(destroyModuleWithKernel) {
  const auto module = f.module();
  f.kernel("add", module);
  zeModuleDestroy(module);
}

SCENARIO(destroyPoolWithEvent) {
  const auto pool = f.pool();
  f.event(pool);
  zeEventPoolDestroy(pool);
}

SCENARIO(destroyContextWithList) {
  zeContextDestroy(f.context);
}

SCENARIO(destroyTwice) {
  ok(zeCommandListDestroy(f.list));
  zeCommandListDestroy(f.list);
}

SCENARIO(unsetArgument) {
  f.launch(f.prepare(f.kernel("add"), f.deviceMemory()));
}

SCENARIO(wrongArgumentSize) {
  const int64_t wide = 1;
  zeKernelSetArgumentValue(f.kernel("add"), 1, sizeof wide, &wide);
}

SCENARIO(ordinaryPointerArgument) {
  int local = 0;
  f.launch(f.adder(&local));
}

SCENARIO(argumentOfAnotherDevice) {
  f.launch(f.adder(f.deviceMemory(f.bytes, 1)));
}

SCENARIO(undeclaredIndirectAccess) {
  int* holder = f.hostMemory();
  *reinterpret_cast<int**>(holder) = f.deviceMemory();
  ok(f.launch(f.prepare(f.kernel("follow"), holder)));
  f.finish();
}

SCENARIO(groupSizeNotSet) {
  f.launch(f.kernel("add"));
}

SCENARIO(groupSizeOverLimit) {
  zeKernelSetGroupSize(f.kernel("add"), 64, 32, 1);
}

SCENARIO(groupSizeAgainstRequired) {
  zeKernelSetGroupSize(f.kernel("reverse"), 2, 1, 1);
}

SCENARIO(moduleOnAnotherDevice) {
  f.list = f.newList(f.computeGroup, 1);
  f.launch(f.adder(f.hostMemory()));
}

SCENARIO(kernelOnCopyList) {
  f.list = f.newList(f.copyGroup);
  f.launch(f.adder(f.hostMemory()));
}

SCENARIO(oddPattern) {
  f.fill(f.deviceMemory(), 1, 3);
}

SCENARIO(longPattern) {
  f.fill(f.deviceMemory(), 1, 8);
}

SCENARIO(copyPastEnd) {
  f.copy(f.deviceMemory() + 1, f.hostMemory(), f.bytes);
}

SCENARIO(overlappingCopy) {
  int* memory = f.deviceMemory();
  f.copy(memory, memory + 1, 8);
}

SCENARIO(regionPastEnd) {
  const ze_copy_region_t region = {0, 1, 0, 16, 4, 1};
  zeCommandListAppendMemoryCopyRegion(f.list, f.deviceMemory(), &region, 16, 0, f.deviceMemory(1024), &region,
                                      16, 0, nullptr, 0, nullptr);
}

SCENARIO(prefetchDeviceMemory) {
  zeCommandListAppendMemoryPrefetch(f.list, f.deviceMemory(), 4);
}

SCENARIO(adviseHostMemory) {
  zeCommandListAppendMemAdvise(f.list, f.devices[0], f.hostMemory(), 4, ZE_MEMORY_ADVICE_SET_READ_MOSTLY);
}

SCENARIO(eventOfAnotherContext) {
  const auto event = f.event();
  f.moveToNewContext();
  zeCommandListAppendSignalEvent(f.list, event);
}

SCENARIO(memoryOfAnotherContext) {
  int* memory = f.deviceMemory();
  f.moveToNewContext();
  f.fill(memory, 1);
}

SCENARIO(executeOpenList) {
  f.execute(f.regularList());
}

SCENARIO(executeRunningList) {
  f.list = f.regularList();
  f.block();
  ok(zeCommandListClose(f.list));
  ok(f.execute(f.list));
  f.execute(f.list);
}

SCENARIO(executeOnOtherGroup) {
  f.list = f.regularList();
  ok(zeCommandListClose(f.list));
  f.execute(f.list, f.copyGroup);
}

SCENARIO(appendToClosedList) {
  f.list = f.regularList();
  ok(zeCommandListClose(f.list));
  zeCommandListAppendBarrier(f.list, nullptr, 0, nullptr);
}

SCENARIO(freeRecordedMemory) {
  int* memory = f.deviceMemory();
  f.list = f.regularList();
  f.fill(memory, 1);
  zeMemFree(f.context, memory);
}

SCENARIO(wrongStype) {
  auto properties = described<ze_device_properties_t>(ZE_STRUCTURE_TYPE_DRIVER_PROPERTIES);
  zeDeviceGetProperties(f.devices[0], &properties);
}

SCENARIO(leakAtExit) {
  f.deviceMemory();
  exit(0);
}
