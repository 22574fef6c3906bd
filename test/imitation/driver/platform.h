// The platform and its devices, each of which stands on one of PoCL's.
#pragma once

#include "core.h"

struct _cl_platform_id : imitation::Object {};

struct _cl_device_id : imitation::Object {
  cl_device_id pocl = nullptr;
};

namespace imitation {

using Devices = std::vector<cl_device_id>;

cl_platform_id platform();
const Devices& allDevices();
cl_device_id deviceOver(cl_device_id pocl);
// Refuses a device that is not the imitation's.
Devices poclDevicesUnder(const Devices& devices);
Devices devicesOf(cl_context context);

}  // namespace imitation
