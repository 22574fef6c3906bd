// What the imitated driver says of itself, and how it differs from the others.
#pragma once

#include <array>

#include "core.h"

namespace imitation {

struct Vendor {
  std::string key;

  std::string platformName, platformVendor, platformVersion, icdSuffix;
  std::string deviceName, deviceVendor, deviceVersion, driverVersion;
  cl_uint vendorId = 0;
  cl_device_type type = CL_DEVICE_TYPE_GPU;
  cl_uint deviceCount = 1;
  // 120 for OpenCL 1.2.
  int version = 120;
  // The values of -cl-std, likewise. A build that names none gets the highest below 2.0.
  std::vector<int> languages = {100, 110, 120};
  // Only those of the real list that run on PoCL. None has sub-groups or half precision for that reason.
  std::string extensions;
  // OpenCL C 3.0's optional features, likewise. Of version 2.0, only these parts run.
  std::string features;

  cl_uint computeUnits = 0;
  size_t maxGroupSize = 0;
  std::array<size_t, 3> maxItemSizes = {};
  // Zero if every kernel has the device's limit.
  size_t maxKernelGroupSize = 0;
  size_t groupSizeMultiple = 32;
  cl_ulong globalBytes = 0, maxAllocationBytes = 0, localBytes = 0;
  size_t maxParameterBytes = 1024;
  cl_uint baseAlignmentBits = 1024;
  cl_device_svm_capabilities svm = 0;
  bool sharesHostMemory = false;
  bool runsOutOfOrder = true;
  bool canRoundDivision = true;

  bool blocksOnOrdinaryMemory = false;
  bool dividesByReciprocal = false;
  bool takesPtx = false;
  bool keepsSvmOfSeveralDevicesOnHost = false;

  // An extension or a feature.
  bool has(const std::string& extension) const;
};

// The one that IMITATED_VENDOR names.
const Vendor& vendor();

}  // namespace imitation
