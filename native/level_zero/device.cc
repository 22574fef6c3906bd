#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include <algorithm>
#include <cmath>

#include "device.h"
#include "facts.h"

namespace sycl_node::level_zero {
namespace {

uint64_t maskOf(uint32_t bits) {
  return bits == 0 || bits >= 64 ? ~uint64_t{0} : (uint64_t{1} << bits) - 1;
}

std::vector<ze_device_handle_t> subDevicesOf(ze_device_handle_t device) {
  return listOf<ze_device_handle_t>("zeDeviceGetSubDevices", ze.DeviceGetSubDevices, device);
}

void addMemoryFacts(Facts& facts, ze_device_handle_t device) {
  uint64_t memorySize = 0;
  for (const auto& memory :
       listOf("zeDeviceGetMemoryProperties", ze.DeviceGetMemoryProperties, device,
              blank<ze_device_memory_properties_t>(ZE_STRUCTURE_TYPE_DEVICE_MEMORY_PROPERTIES))) {
    memorySize += memory.totalSize;
  }
  uint64_t cacheSize = 0;
  for (const auto& cache :
       listOf("zeDeviceGetCacheProperties", ze.DeviceGetCacheProperties, device,
              blank<ze_device_cache_properties_t>(ZE_STRUCTURE_TYPE_DEVICE_CACHE_PROPERTIES))) {
    cacheSize = std::max<uint64_t>(cacheSize, cache.cacheSize);
  }
  auto access =
      blank<ze_device_memory_access_properties_t>(ZE_STRUCTURE_TYPE_DEVICE_MEMORY_ACCESS_PROPERTIES);
  check(ze.DeviceGetMemoryAccessProperties(device, &access), "zeDeviceGetMemoryAccessProperties");
  facts.add("memorySize", memorySize)
      .add("cacheSize", cacheSize)
      .add("hostAccess", access.hostAllocCapabilities)
      .add("sharedAccess", access.sharedSingleDeviceAllocCapabilities);
}

void addModuleFacts(Facts& facts, ze_device_handle_t device) {
  auto modules = blank<ze_device_module_properties_t>(ZE_STRUCTURE_TYPE_DEVICE_MODULE_PROPERTIES);
  check(ze.DeviceGetModuleProperties(device, &modules), "zeDeviceGetModuleProperties");
  facts.add("spirvVersion", modules.spirvVersionSupported)
      .add("moduleFlags", modules.flags)
      .add("halfFlags", modules.fp16flags)
      .add("singleFlags", modules.fp32flags)
      .add("doubleFlags", modules.fp64flags)
      .add("argumentsSize", modules.maxArgumentsSize)
      .add("printfSize", modules.printfBufferSize);
}

void addImageFacts(Facts& facts, ze_device_handle_t device) {
  auto images = blank<ze_device_image_properties_t>(ZE_STRUCTURE_TYPE_DEVICE_IMAGE_PROPERTIES);
  check(ze.DeviceGetImageProperties(device, &images), "zeDeviceGetImageProperties");
  facts.add("image2dSize", images.maxImageDims2D)
      .add("image3dSize", images.maxImageDims3D)
      .add("imageBufferSize", images.maxImageBufferSize)
      .add("imageArraySize", images.maxImageArraySlices)
      .add("samplers", images.maxSamplers)
      .add("readImages", images.maxReadImageArgs)
      .add("writeImages", images.maxWriteImageArgs);
}

}  // namespace

ZeDevice::ZeDevice(ze_device_handle_t device, ze_api_version_t version) : id(device), version_(version) {
  // The older type gives the timer's period in whole nanoseconds, and the newer its exact frequency.
  const bool givesFrequency = version >= ZE_API_VERSION_1_2;
  properties_ = blank<ze_device_properties_t>(givesFrequency ? ZE_STRUCTURE_TYPE_DEVICE_PROPERTIES_1_2
                                                             : ZE_STRUCTURE_TYPE_DEVICE_PROPERTIES);
  check(ze.DeviceGetProperties(id, &properties_), "zeDeviceGetProperties");
  const auto resolution = static_cast<double>(std::max<uint64_t>(properties_.timerResolution, 1));
  nanosecondsPerTick_ = givesFrequency ? 1e9 / resolution : resolution;

  const auto compute = computeProperties();
  mostGroups = {compute.maxGroupCountX, compute.maxGroupCountY, compute.maxGroupCountZ};

  const auto groups =
      listOf("zeDeviceGetCommandQueueGroupProperties", ze.DeviceGetCommandQueueGroupProperties, id,
             blank<ze_command_queue_group_properties_t>(ZE_STRUCTURE_TYPE_COMMAND_QUEUE_GROUP_PROPERTIES));
  for (uint32_t ordinal = 0; ordinal < groups.size(); ordinal++) {
    const auto& group = groups[ordinal];
    if (!(group.flags & ZE_COMMAND_QUEUE_GROUP_PROPERTY_FLAG_COPY)) continue;
    auto& chosen = group.flags & ZE_COMMAND_QUEUE_GROUP_PROPERTY_FLAG_COMPUTE ? computeGroup : copyOnlyGroup;
    if (!chosen) chosen = QueueGroup{ordinal, group.maxMemoryFillPatternSize};
  }
}

ze_device_compute_properties_t ZeDevice::computeProperties() const {
  auto compute = blank<ze_device_compute_properties_t>(ZE_STRUCTURE_TYPE_DEVICE_COMPUTE_PROPERTIES);
  check(ze.DeviceGetComputeProperties(id, &compute), "zeDeviceGetComputeProperties");
  return compute;
}

std::optional<Bytes> ZeDevice::query(uint32_t, const Object*, uint32_t) const {
  const auto compute = computeProperties();
  const uint32_t subGroupCount = std::min<uint32_t>(compute.numSubGroupSizes, ZE_SUBGROUPSIZE_COUNT);
  Facts facts;
  facts.add("name", textOf(properties_.name))
      .add("type", properties_.type)
      .add("vendorId", properties_.vendorId)
      .add("deviceId", properties_.deviceId)
      .add("flags", properties_.flags)
      .add("megahertz", properties_.coreClockRate)
      .add("largestAllocation", properties_.maxMemAllocSize)
      .add("units", properties_.numSlices * properties_.numSubslicesPerSlice * properties_.numEUsPerSubslice)
      .add("simdWidth", properties_.physicalEUSimdWidth)
      .add("timerPeriod", static_cast<uint64_t>(std::ceil(nanosecondsPerTick_)))
      .add("subDevices", subDevicesOf(id).size())
      .add("canCompute", computeGroup.has_value())
      .add("widestFill", computeGroup ? computeGroup->widestFill : 0)
      .add("groupSize", compute.maxTotalGroupSize)
      .add("groupSizes", std::vector{compute.maxGroupSizeX, compute.maxGroupSizeY, compute.maxGroupSizeZ})
      .add("localSize", compute.maxSharedLocalMemory)
      .add("subGroupSizes", std::vector(compute.subGroupSizes, compute.subGroupSizes + subGroupCount));
  addMemoryFacts(facts, id);
  addModuleFacts(facts, id);
  addImageFacts(facts, id);
  return facts.bytes();
}

std::vector<Ref<Device>> ZeDevice::partition(const std::vector<intptr_t>&) {
  std::vector<Ref<Device>> parts;
  for (ze_device_handle_t part : subDevicesOf(id))
    parts.push_back(std::make_shared<ZeDevice>(part, version_));
  return parts;
}

uint64_t ZeDevice::readTimer() {
  uint64_t host = 0, device = 0;
  const ze_result_t result = ze.DeviceGetGlobalTimestamps(id, &host, &device);
  // A loss is reported through the command's event.
  if (result == ZE_RESULT_ERROR_DEVICE_LOST) return ticks_;
  check(result, "zeDeviceGetGlobalTimestamps");
  ticks_ += (device - ticks_) & maskOf(properties_.timestampValidBits);
  return ticks_;
}

// An event's stamps have fewer bits than the timer, and may wrap, so only their distances count.
std::array<uint64_t, 3> ZeDevice::timesOf(uint64_t submitted,
                                          const ze_kernel_timestamp_data_t& stamps) const {
  const uint64_t mask = maskOf(properties_.kernelTimestampValidBits) & maskOf(properties_.timestampValidBits);
  const uint64_t delay = (stamps.kernelStart - submitted) & mask;
  // An engine's timer may be slightly behind the one that was read.
  const uint64_t started = submitted + (delay > mask - mask / 1024 ? 0 : delay);
  const uint64_t ended = started + ((stamps.kernelEnd - stamps.kernelStart) & mask);
  auto nanoseconds = [&](uint64_t ticks) {
    return static_cast<uint64_t>(static_cast<long double>(ticks) * nanosecondsPerTick_);
  };
  return {nanoseconds(submitted), nanoseconds(started), nanoseconds(ended)};
}

}  // namespace sycl_node::level_zero

#endif
