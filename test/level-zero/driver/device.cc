// The driver and its devices, and what they say about themselves.
#include "device.h"

#include <chrono>
#include <cstdio>
#include <cstdlib>

#include "exit.h"
#include "scheduler.h"

#include "image.h"

namespace test_driver {
namespace {

constexpr uint64_t ticksPerSecond = 19'200'000;
constexpr uint32_t timestampBits = 36;
constexpr uint32_t rootCount = 2;
constexpr uint32_t subDeviceCount = 2;

Device devices[] = {{0, -1}, {1, -1}, {0, 0}, {0, 1}};
const auto driverHandle = reinterpret_cast<ze_driver_handle_t>(&immortal<char>());

uint64_t hostNanoseconds() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

const uint64_t loadedAt = hostNanoseconds();

ze_result_t zeInit(ze_init_flags_t flags) {
  if (flags != 0 && !(flags & ZE_INIT_FLAG_GPU_ONLY)) return ZE_RESULT_ERROR_UNINITIALIZED;
  watchForExit();
  return ZE_RESULT_SUCCESS;
}

void zeDriverGet(uint32_t* count, ze_driver_handle_t* drivers) {
  if (itemsToWrite(1, count, drivers)) *drivers = driverHandle;
}

void zeDriverGetApiVersion(ze_driver_handle_t driver, ze_api_version_t* version) {
  checkDriver(driver);
  *version = static_cast<ze_api_version_t>(ZE_MAKE_VERSION(1, (intelBuild() ? 2 : 4)));
}

void zeDriverGetProperties(ze_driver_handle_t driver, ze_driver_properties_t* out) {
  checkDriver(driver);
  beginAnswer(out, ZE_STRUCTURE_TYPE_DRIVER_PROPERTIES);
  out->uuid = {{'t', 'e', 's', 't'}};
  out->driverVersion = intelBuild() ? 0x01020000 + intelBuild() : 0x01040001;
}

void zeDriverGetExtensionProperties(ze_driver_handle_t driver, uint32_t* count,
                                    ze_driver_extension_properties_t* out) {
  static const ze_driver_extension_properties_t extensions[] = {
      {ZE_GLOBAL_OFFSET_EXP_NAME, ZE_MAKE_VERSION(1, 0)},
      {ZE_RELAXED_ALLOCATION_LIMITS_EXP_NAME, ZE_MAKE_VERSION(1, 0)},
  };
  checkDriver(driver);
  const uint32_t wanted = itemsToWrite(isSet("ZE_TEST_NO_EXTENSIONS") ? 0 : 2, count, out);
  for (uint32_t i = 0; i < wanted; i++) out[i] = extensions[i];
}

void zeDeviceGet(ze_driver_handle_t driver, uint32_t* count, ze_device_handle_t* out) {
  checkDriver(driver);
  const uint32_t wanted = itemsToWrite(rootCount, count, out);
  for (uint32_t i = 0; i < wanted; i++) out[i] = devices[i].handle();
}

void zeDeviceGetSubDevices(ze_device_handle_t device, uint32_t* count, ze_device_handle_t* out) {
  const uint32_t wanted = itemsToWrite(&getDevice(device) == devices ? subDeviceCount : 0, count, out);
  for (uint32_t i = 0; i < wanted; i++) out[i] = devices[rootCount + i].handle();
}

void zeDeviceGetProperties(ze_device_handle_t handle, ze_device_properties_t* out) {
  const Device& device = getDevice(handle);
  const bool wantsFrequency = out->stype == ZE_STRUCTURE_TYPE_DEVICE_PROPERTIES_1_2;
  beginAnswer(out, wantsFrequency ? out->stype : ZE_STRUCTURE_TYPE_DEVICE_PROPERTIES);
  out->type = ZE_DEVICE_TYPE_GPU;
  out->vendorId = intelBuild() ? 0x8086 : 0;
  out->deviceId = device.root + 1;
  if (device.subDevice >= 0) {
    out->flags = ZE_DEVICE_PROPERTY_FLAG_SUBDEVICE;
    out->subdeviceId = device.subDevice;
  }
  out->coreClockRate = 1000;
  out->maxMemAllocSize = 8 * gibibyte;
  out->maxHardwareContexts = 1024;
  out->numThreadsPerEU = 1;
  out->physicalEUSimdWidth = 8;
  out->numEUsPerSubslice = 2;
  out->numSubslicesPerSlice = 1;
  out->numSlices = device.subDevice < 0 ? 2 : 1;
  out->timerResolution = wantsFrequency ? ticksPerSecond : 1'000'000'000 / ticksPerSecond;
  out->timestampValidBits = timestampBits;
  out->kernelTimestampValidBits = kernelTimestampBits;
  out->uuid = {{'t', 'e', 's', 't', static_cast<uint8_t>(&device - devices + 1)}};
  snprintf(out->name, sizeof out->name, "Test device %u (emulated on PoCL)", device.root);
}

void zeDeviceGetComputeProperties(ze_device_handle_t device, ze_device_compute_properties_t* out) {
  getDevice(device);
  beginAnswer(out, ZE_STRUCTURE_TYPE_DEVICE_COMPUTE_PROPERTIES);
  out->maxTotalGroupSize = out->maxGroupSizeX = out->maxGroupSizeY = out->maxGroupSizeZ = maxGroupSize;
  out->maxGroupCountX = out->maxGroupCountY = out->maxGroupCountZ = UINT32_MAX;
  out->maxSharedLocalMemory = maxLocalMemory;
}

void zeDeviceGetModuleProperties(ze_device_handle_t device, ze_device_module_properties_t* out) {
  getDevice(device);
  beginAnswer(out, ZE_STRUCTURE_TYPE_DEVICE_MODULE_PROPERTIES);
  out->spirvVersionSupported = ZE_MAKE_VERSION(1, 4);
  out->flags = ZE_DEVICE_MODULE_FLAG_FP64 | ZE_DEVICE_MODULE_FLAG_INT64_ATOMICS;
  out->fp32flags = out->fp64flags = ZE_DEVICE_FP_FLAG_DENORM | ZE_DEVICE_FP_FLAG_INF_NAN |
                                    ZE_DEVICE_FP_FLAG_ROUND_TO_NEAREST | ZE_DEVICE_FP_FLAG_FMA;
  out->maxArgumentsSize = 1024;
  out->printfBufferSize = 1 << 20;
  out->nativeKernelSupported = {{'t', 'e', 's', 't'}};
}

void zeDeviceGetCommandQueueGroupProperties(ze_device_handle_t device, uint32_t* count,
                                            ze_command_queue_group_properties_t* out) {
  getDevice(device);
  const uint32_t wanted = itemsToWrite(queueGroupCount, count, out);
  for (uint32_t i = 0; i < wanted; i++) {
    beginAnswer(&out[i], ZE_STRUCTURE_TYPE_COMMAND_QUEUE_GROUP_PROPERTIES);
    out[i].flags = ZE_COMMAND_QUEUE_GROUP_PROPERTY_FLAG_COPY;
    if (queueGroups[i].computes) out[i].flags |= ZE_COMMAND_QUEUE_GROUP_PROPERTY_FLAG_COMPUTE;
    out[i].maxMemoryFillPatternSize = queueGroups[i].maxPatternSize;
    out[i].numQueues = 1;
  }
}

void zeDeviceGetMemoryProperties(ze_device_handle_t device, uint32_t* count,
                                 ze_device_memory_properties_t* out) {
  getDevice(device);
  if (!itemsToWrite(1, count, out)) return;
  beginAnswer(out, ZE_STRUCTURE_TYPE_DEVICE_MEMORY_PROPERTIES);
  out->maxClockRate = 1000;
  out->maxBusWidth = 64;
  out->totalSize = totalMemory;
  snprintf(out->name, sizeof out->name, "Emulated memory");
}

void zeDeviceGetMemoryAccessProperties(ze_device_handle_t device, ze_device_memory_access_properties_t* out) {
  getDevice(device);
  beginAnswer(out, ZE_STRUCTURE_TYPE_DEVICE_MEMORY_ACCESS_PROPERTIES);
  out->hostAllocCapabilities = out->deviceAllocCapabilities = out->sharedSingleDeviceAllocCapabilities =
      out->sharedCrossDeviceAllocCapabilities =
          ZE_MEMORY_ACCESS_CAP_FLAG_RW | ZE_MEMORY_ACCESS_CAP_FLAG_ATOMIC;
}

void zeDeviceGetCacheProperties(ze_device_handle_t device, uint32_t* count,
                                ze_device_cache_properties_t* out) {
  getDevice(device);
  if (!itemsToWrite(1, count, out)) return;
  beginAnswer(out, ZE_STRUCTURE_TYPE_DEVICE_CACHE_PROPERTIES);
  out->cacheSize = 1 << 20;
}

void zeDeviceGetImageProperties(ze_device_handle_t device, ze_device_image_properties_t* out) {
  getDevice(device);
  beginAnswer(out, ZE_STRUCTURE_TYPE_DEVICE_IMAGE_PROPERTIES);
  out->maxImageDims1D = out->maxImageDims2D = out->maxImageDims3D = maxImageSize;
  out->maxImageArraySlices = maxImageSize;
  out->maxSamplers = 16;
  out->maxReadImageArgs = out->maxWriteImageArgs = 128;
}

ze_result_t zeDeviceGetStatus(ze_device_handle_t device) {
  const Lock lock = lockDriver();
  return isLost(getDevice(device)) ? ZE_RESULT_ERROR_DEVICE_LOST : ZE_RESULT_SUCCESS;
}

void zeDeviceGetGlobalTimestamps(ze_device_handle_t device, uint64_t* host, uint64_t* ticks) {
  const Lock lock = lockDriver();
  if (isLost(getDevice(device))) refuse(ZE_RESULT_ERROR_DEVICE_LOST);
  *host = hostNanoseconds();
  *ticks = deviceTicks() % (uint64_t{1} << timestampBits);
}

}  // namespace

void checkDriver(ze_driver_handle_t handle) {
  require(handle == driverHandle, "dead or unknown driver handle", ZE_RESULT_ERROR_INVALID_NULL_HANDLE);
}

Device& getDevice(ze_device_handle_t handle) {
  for (Device& device : devices) {
    if (device.handle() == handle) return device;
  }
  fault("dead or unknown device handle", ZE_RESULT_ERROR_INVALID_NULL_HANDLE);
}

Device& rootDevice(uint32_t index) {
  return devices[index];
}

uint32_t intelBuild() {
  const char* text = getenv("ZE_TEST_INTEL_BUILD");
  return text ? strtoul(text, nullptr, 10) : 0;
}

// Kernel timestamps wrap a second after the start, where tests will meet it.
uint64_t deviceTicks() {
  constexpr uint64_t firstTick = (uint64_t{1} << kernelTimestampBits) - ticksPerSecond;
  return firstTick + (hostNanoseconds() - loadedAt) * (ticksPerSecond / 100'000) / 10'000;
}

DISPATCH_TABLE(Global, ze_global_dditable_t) {
  table.pfnInit = ENTRY(zeInit);
}

DISPATCH_TABLE(Driver, ze_driver_dditable_t) {
  table.pfnGet = ENTRY(zeDriverGet);
  table.pfnGetApiVersion = ENTRY(zeDriverGetApiVersion);
  table.pfnGetProperties = ENTRY(zeDriverGetProperties);
  table.pfnGetExtensionProperties = ENTRY(zeDriverGetExtensionProperties);
}

DISPATCH_TABLE(Device, ze_device_dditable_t) {
  table.pfnGet = ENTRY(zeDeviceGet);
  table.pfnGetSubDevices = ENTRY(zeDeviceGetSubDevices);
  table.pfnGetProperties = ENTRY(zeDeviceGetProperties);
  table.pfnGetComputeProperties = ENTRY(zeDeviceGetComputeProperties);
  table.pfnGetModuleProperties = ENTRY(zeDeviceGetModuleProperties);
  table.pfnGetCommandQueueGroupProperties = ENTRY(zeDeviceGetCommandQueueGroupProperties);
  table.pfnGetMemoryProperties = ENTRY(zeDeviceGetMemoryProperties);
  table.pfnGetMemoryAccessProperties = ENTRY(zeDeviceGetMemoryAccessProperties);
  table.pfnGetCacheProperties = ENTRY(zeDeviceGetCacheProperties);
  table.pfnGetImageProperties = ENTRY(zeDeviceGetImageProperties);
  table.pfnGetStatus = ENTRY(zeDeviceGetStatus);
  table.pfnGetGlobalTimestamps = ENTRY(zeDeviceGetGlobalTimestamps);
}

}  // namespace test_driver
