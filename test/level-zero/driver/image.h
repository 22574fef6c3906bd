// Images and samplers, which are PoCL's own behind their handles.
#pragma once

#include "device.h"
#include "pocl.h"

namespace test_driver {

struct Image : Object {
  static constexpr Kind kind = Kind::image;
  const Device* device = nullptr;
  std::array<size_t, 3> size = {};
  // The dimension of `size` that counts an array's layers, or 0.
  size_t layerAxis = 0;
  size_t pixelBytes = 0;
  bool isWritable = false;
  pocl::Handle own;
};

struct Sampler : Object {
  static constexpr Kind kind = Kind::sampler;
  const Device* device = nullptr;
  pocl::Handle own;
};

constexpr uint32_t maxImageSize = 2048;

}  // namespace test_driver
