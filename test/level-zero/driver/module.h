#pragma once

#include "device.h"
#include "pocl.h"

namespace test_driver {

struct Executable {
  std::string nativeBinary;
  std::vector<Signature> signatures;
  pocl::Program program;
};

struct Module : Object {
  static constexpr Kind kind = Kind::module;
  const Device* device = nullptr;
  std::unique_ptr<const Executable> executable;
};

}  // namespace test_driver
