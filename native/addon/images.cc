// Bindings that make images and samplers.
#include "environment.h"

namespace sycl_node {
namespace {

template <class T>
std::array<T, 3> upToThree(Napi::Value value, T filler) {
  const auto array = value.As<Napi::Array>();
  std::array<T, 3> numbers{filler, filler, filler};
  for (uint32_t i = 0; i < array.Length(); i++) numbers.at(i) = static_cast<T>(Call::sizeFrom(array.Get(i)));
  return numbers;
}

Napi::Value createImage(const Call& call) {
  const ImageRequest request{upToThree<uint32_t>(call[2], 0), call[3].As<Napi::Array>().Length(),
                             upToThree<size_t>(call[3], 1), call.size(4), call.size(5)};
  return call.handle(call.object<Context>(0).createImage(request, call.object<Device>(1)));
}

Napi::Value createSampler(const Call& call) {
  const auto numbers = upToThree<uint32_t>(call[2], 0);
  return call.handle(call.object<Context>(0).createSampler({numbers[0], numbers[1], numbers[2] != 0},
                                                           call.object<Device>(1)));
}

Napi::Value imageFormats(const Call& call) {
  return call.result(call.object<Context>(0).imageFormats(static_cast<uint32_t>(call.size(1)), call.flag(2)));
}

}  // namespace

void bindImages(Exports& exports) {
  exports.add<createImage>("createImage");
  exports.add<createSampler>("createSampler");
  exports.add<imageFormats>("imageFormats");
}

}  // namespace sycl_node
