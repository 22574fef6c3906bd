#pragma once

#include "context.h"

namespace sycl_node::level_zero {

class ZeImage final : public Memory {
 public:
  ZeImage(Ref<ZeContext>, const ImageRequest&, ze_device_handle_t);

  ze_image_handle_t id() const { return image_.get(); }
  void* native() const override { return id(); }
  // What a kernel is given.
  void* argument() const { return argument_; }

 private:
  Ref<ZeContext> context_;
  Owned<ze_image_handle_t, &Functions::ImageDestroy> image_;
  void* argument_ = nullptr;
};

}  // namespace sycl_node::level_zero
