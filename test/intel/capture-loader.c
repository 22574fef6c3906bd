// Stands in front of Level Zero's loader, and supplies what Intel's driver lacks in capture mode.
// A search for any other function goes on to the real loader, which this library links to.
#include <level_zero/ze_api.h>

// No command runs, so none signals its event. Each counts as ended when someone first asks.
ze_result_t zeEventQueryStatus(ze_event_handle_t event) {
  return zeEventHostSignal(event);
}

// Capture mode has no residency manager.
ze_result_t zeContextMakeMemoryResident(ze_context_handle_t context, ze_device_handle_t device, void* address,
                                        size_t size) {
  (void)context, (void)device, (void)address, (void)size;
  return ZE_RESULT_SUCCESS;
}
