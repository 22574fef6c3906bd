#include "transfer.h"

#include "buffer.h"
#include "counts.h"
#include "regions.h"
#include "vendor.h"

namespace imitation {

End End::at(const void* address) {
  const auto region = regionAt(address);
  if (!region) return {Place::ordinary, const_cast<void*>(address)};
  return {region->kind == Region::Kind::device ? Place::device : Place::pinned,
          region->forTransfers(address)};
}

End End::of(cl_mem memory) {
  const auto buffer = findBuffer(memory);
  return {buffer && buffer->isOnHost ? Place::pinned : Place::device};
}

void transfer(cl_command_queue queue, const End& to, const End& from, size_t bytes, bool blocking,
              const Ordering& ordering, const std::function<void(const Ordering&)>& submit) {
  using Place = End::Place;
  const bool isOrdinary = to.place == Place::ordinary || from.place == Place::ordinary;
  const bool holdsCaller = blocking || (isOrdinary && vendor().blocksOnOrdinaryMemory);
  cl_event event = nullptr;
  submit({ordering.count, ordering.waits, &event});
  if (to.place == Place::device && from.place != Place::device) countUpload(bytes);
  if (to.place != Place::device && from.place == Place::device) countDownload(bytes);

  cl_int outcome = CL_SUCCESS;
  if (holdsCaller) {
    const Blocked blocked;
    outcome = POCL(clFlush)(queue);
    if (outcome == CL_SUCCESS) outcome = POCL(clWaitForEvents)(1, &event);
  }
  // A call that was not to block reports a failure through its event.
  const bool fails = blocking && outcome != CL_SUCCESS;
  if (ordering.event && !fails) {
    *ordering.event = event;
  } else {
    check(POCL(clReleaseEvent)(event));
  }
  require(!fails, outcome);
}

}  // namespace imitation
