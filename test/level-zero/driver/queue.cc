// Command queues, which execute regular lists.
#include "scheduler.h"

namespace test_driver {
namespace {

void zeCommandQueueCreate(ze_context_handle_t contextHandle, ze_device_handle_t deviceHandle,
                          const ze_command_queue_desc_t* desc, ze_command_queue_handle_t* out) {
  const Lock lock = lockDriver();
  Context& context = get<Context>(contextHandle);
  const Device& device = context.member(deviceHandle);
  requireType(desc, ZE_STRUCTURE_TYPE_COMMAND_QUEUE_DESC);
  require(desc->ordinal < queueGroupCount && desc->index == 0, "no such queue");
  require(desc->mode == ZE_COMMAND_QUEUE_MODE_ASYNCHRONOUS, "this driver has only asynchronous queues");
  Queue& queue = create<Queue>(&context, out);
  queue.device = &device;
  queue.ordinal = desc->ordinal;
}

void zeCommandQueueDestroy(ze_command_queue_handle_t queue) {
  const Lock lock = lockDriver();
  destroy(queue, Kind::queue);
}

void zeCommandQueueExecuteCommandLists(ze_command_queue_handle_t handle, uint32_t count,
                                       ze_command_list_handle_t* lists, ze_fence_handle_t fence) {
  Lock lock = lockDriver();
  Queue& queue = get<Queue>(handle);
  require(!fence, "this driver has no fences");
  admit(queue);
  for (uint32_t i = 0; i < count; i++) {
    List& list = get<List>(lists[i]);
    require(list.isRegular, "the list is immediate", ZE_RESULT_ERROR_INVALID_COMMAND_LIST_TYPE);
    require(list.isClosed, "the list is not closed");
    require(list.parent == queue.parent && list.device == queue.device,
            "the list belongs to another context or device");
    require(list.ordinal == queue.ordinal, "the list is for another queue group",
            ZE_RESULT_ERROR_INVALID_COMMAND_LIST_TYPE);
    require(list.pendingUses == 0, "the list is still running", ZE_RESULT_ERROR_HANDLE_OBJECT_IN_USE);
    for (Recorded& each : list.recorded)
      submit(lock, queue, *each.command,
             {each.signal, static_cast<uint32_t>(each.waits.size()), each.waits.data()});
  }
}

ze_result_t zeCommandQueueSynchronize(ze_command_queue_handle_t handle, uint64_t timeout) {
  Lock lock = lockDriver();
  return awaitQueue(lock, get<Queue>(handle), timeout);
}

}  // namespace

DISPATCH_TABLE(CommandQueue, ze_command_queue_dditable_t) {
  table.pfnCreate = ENTRY(zeCommandQueueCreate);
  table.pfnDestroy = ENTRY(zeCommandQueueDestroy);
  table.pfnExecuteCommandLists = ENTRY(zeCommandQueueExecuteCommandLists);
  table.pfnSynchronize = ENTRY(zeCommandQueueSynchronize);
}

}  // namespace test_driver
