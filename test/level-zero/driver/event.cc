// Events and their pools, as the host sees them.
#include "idle.h"
#include "scheduler.h"

namespace test_driver {
namespace {

void zeEventPoolCreate(ze_context_handle_t contextHandle, const ze_event_pool_desc_t* desc, uint32_t count,
                       ze_device_handle_t* handles, ze_event_pool_handle_t* out) {
  const Lock lock = lockDriver();
  Context& context = get<Context>(contextHandle);
  requireType(desc, ZE_STRUCTURE_TYPE_EVENT_POOL_DESC);
  require(desc->count > 0, "the pool is empty", ZE_RESULT_ERROR_INVALID_SIZE);
  std::vector<const Device*> devices;
  for (uint32_t i = 0; i < count; i++) devices.push_back(&context.member(handles[i]));
  Pool& pool = create<Pool>(&context, out);
  pool.flags = desc->flags;
  pool.isTaken.resize(desc->count);
  pool.devices = std::move(devices);
}

void zeEventPoolDestroy(ze_event_pool_handle_t pool) {
  const Lock lock = lockDriver();
  destroy(pool, Kind::pool);
}

void zeEventCreate(ze_event_pool_handle_t poolHandle, const ze_event_desc_t* desc, ze_event_handle_t* out) {
  const Lock lock = lockDriver();
  Pool& pool = get<Pool>(poolHandle);
  requireType(desc, ZE_STRUCTURE_TYPE_EVENT_DESC);
  require(desc->index < pool.isTaken.size(), "the index is outside the pool");
  require(!pool.isTaken[desc->index], "the index is taken");
  pool.isTaken[desc->index] = true;
  Event& event = create<Event>(&pool, out);
  event.index = desc->index;
  event.signalScope = desc->signal;
}

void zeEventDestroy(ze_event_handle_t handle) {
  const Lock lock = lockDriver();
  const Event& event = get<Event>(handle);
  auto isTaken = event.pool().isTaken[event.index];
  destroy(handle, Kind::event);
  isTaken = false;
}

Event& hostVisibleEvent(ze_event_handle_t handle) {
  Event& event = get<Event>(handle);
  require(event.pool().flags & ZE_EVENT_POOL_FLAG_HOST_VISIBLE, "the event's pool is not host-visible",
          ZE_RESULT_ERROR_INVALID_SYNCHRONIZATION_OBJECT);
  return event;
}

Event& observableEvent(ze_event_handle_t handle) {
  Event& event = hostVisibleEvent(handle);
  require(!event.signallingDevice || (event.signalScope & ZE_EVENT_SCOPE_FLAG_HOST),
          "the event's signal scope leaves out the host", ZE_RESULT_ERROR_INVALID_SYNCHRONIZATION_OBJECT);
  return event;
}

uint64_t idleLaunchOf(ze_event_handle_t handle) {
  return isIdle ? getUnchecked<Event>(handle).idleLaunch : 0;
}

void zeEventHostSignal(ze_event_handle_t handle) {
  const Lock lock = lockDriver();
  Event& event = hostVisibleEvent(handle);
  event.requireUnsignalled();
  signalEvent(event);
}

ze_result_t zeEventQueryStatus(ze_event_handle_t handle) {
  if (const uint64_t launch = idleLaunchOf(handle)) {
    return idle::isFinished(launch) ? ZE_RESULT_SUCCESS : ZE_RESULT_NOT_READY;
  }
  const Lock lock = lockDriver();
  if (observableEvent(handle).isSignalled) return ZE_RESULT_SUCCESS;
  noteFruitlessQuery();
  return ZE_RESULT_NOT_READY;
}

ze_result_t zeEventHostSynchronize(ze_event_handle_t handle, uint64_t timeout) {
  if (timeout == 0) return test_driver::zeEventQueryStatus(handle);
  if (idleLaunchOf(handle)) {
    idle::finishAll();
    return ZE_RESULT_SUCCESS;
  }
  Lock lock = lockDriver();
  return awaitEvent(lock, observableEvent(handle), timeout);
}

void zeEventHostReset(ze_event_handle_t handle) {
  if (idleLaunchOf(handle)) {
    getUnchecked<Event>(handle).idleLaunch = 0;
    return;
  }
  const Lock lock = lockDriver();
  Event& event = get<Event>(handle);
  require(event.pendingUses == 0, "the event is in use", ZE_RESULT_ERROR_HANDLE_OBJECT_IN_USE);
  event.isSignalled = false;
  event.signallingDevice = nullptr;
  event.ticks = {};
}

ze_result_t zeEventQueryKernelTimestamp(ze_event_handle_t handle, ze_kernel_timestamp_result_t* out) {
  const Lock lock = lockDriver();
  const Event& event = get<Event>(handle);
  require(event.pool().flags & ZE_EVENT_POOL_FLAG_KERNEL_TIMESTAMP, "the event's pool has no timestamps",
          ZE_RESULT_ERROR_INVALID_SYNCHRONIZATION_OBJECT);
  if (!event.isSignalled && !event.idleLaunch) return ZE_RESULT_NOT_READY;
  out->global = out->context = event.ticks;
  return ZE_RESULT_SUCCESS;
}

}  // namespace

void Event::requireUnsignalled() const {
  require(!isSignalled, "the event is already signalled", ZE_RESULT_ERROR_INVALID_SYNCHRONIZATION_OBJECT);
  require(!hasPendingSignaller, "the event already has a pending signaller",
          ZE_RESULT_ERROR_INVALID_SYNCHRONIZATION_OBJECT);
}

DISPATCH_TABLE(EventPool, ze_event_pool_dditable_t) {
  table.pfnCreate = ENTRY(zeEventPoolCreate);
  table.pfnDestroy = ENTRY(zeEventPoolDestroy);
}

DISPATCH_TABLE(Event, ze_event_dditable_t) {
  table.pfnCreate = ENTRY(zeEventCreate);
  table.pfnDestroy = ENTRY(zeEventDestroy);
  table.pfnHostSignal = ENTRY(zeEventHostSignal);
  table.pfnHostSynchronize = ENTRY(zeEventHostSynchronize);
  table.pfnQueryStatus = ENTRY(zeEventQueryStatus);
  table.pfnHostReset = ENTRY(zeEventHostReset);
  table.pfnQueryKernelTimestamp = ENTRY(zeEventQueryKernelTimestamp);
}

}  // namespace test_driver
