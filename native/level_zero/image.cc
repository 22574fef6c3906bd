// Images and samplers.
#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "image.h"

namespace sycl_node::level_zero {
namespace {

// The loader's zel_handle_type_t.
enum class HandleType : int { image = 8, sampler = 12 };

// With several drivers the loader wraps their handles, and it cannot know that a kernel's argument is one.
void* driversOwn(HandleType type, void* handle) {
  void* own = handle;
  if (ze.translateHandle)
    check(ze.translateHandle(static_cast<int>(type), handle, &own), "zelLoaderTranslateHandle");
  return own;
}

enum class Channels : uint32_t { rgba, bgra, r, rg };

ze_image_format_t formatOf(const ImageRequest& request) {
  ze_image_format_t format{static_cast<ze_image_format_layout_t>(request.format[0]),
                           static_cast<ze_image_format_type_t>(request.format[1]),
                           ZE_IMAGE_FORMAT_SWIZZLE_R,
                           ZE_IMAGE_FORMAT_SWIZZLE_G,
                           ZE_IMAGE_FORMAT_SWIZZLE_B,
                           ZE_IMAGE_FORMAT_SWIZZLE_A};
  const auto channels = static_cast<Channels>(request.format[2]);
  if (channels == Channels::bgra) std::swap(format.x, format.z);
  if (channels == Channels::r) format.y = ZE_IMAGE_FORMAT_SWIZZLE_0;
  if (channels == Channels::r || channels == Channels::rg) {
    format.z = ZE_IMAGE_FORMAT_SWIZZLE_0;
    format.w = ZE_IMAGE_FORMAT_SWIZZLE_1;
  }
  return format;
}

ze_image_type_t typeOf(const ImageRequest& request) {
  if (request.layers > 0) return request.dimensions == 1 ? ZE_IMAGE_TYPE_1DARRAY : ZE_IMAGE_TYPE_2DARRAY;
  return request.dimensions == 1   ? ZE_IMAGE_TYPE_1D
         : request.dimensions == 2 ? ZE_IMAGE_TYPE_2D
                                   : ZE_IMAGE_TYPE_3D;
}

class ZeSampler final : public Sampler {
 public:
  ZeSampler(Ref<ZeContext> context, const SamplerRequest& request, ze_device_handle_t device)
      : context_(std::move(context)) {
    auto description = blank<ze_sampler_desc_t>(ZE_STRUCTURE_TYPE_SAMPLER_DESC);
    description.addressMode = static_cast<ze_sampler_address_mode_t>(request.addressing);
    description.filterMode = static_cast<ze_sampler_filter_mode_t>(request.filtering);
    description.isNormalized = request.isNormalized;
    check(ze.SamplerCreate(context_->id(), device, &description, sampler_.out()), "zeSamplerCreate");
  }

  void* native() const override { return driversOwn(HandleType::sampler, sampler_.get()); }

 private:
  Ref<ZeContext> context_;
  Owned<ze_sampler_handle_t, &Functions::SamplerDestroy> sampler_;
};

}  // namespace

ZeImage::ZeImage(Ref<ZeContext> context, const ImageRequest& request, ze_device_handle_t device)
    : Memory(nullptr, request.bytes, false), context_(std::move(context)) {
  request.describe(*this);
  auto description = blank<ze_image_desc_t>(ZE_STRUCTURE_TYPE_IMAGE_DESC);
  description.flags = ZE_IMAGE_FLAG_KERNEL_WRITE;
  description.type = typeOf(request);
  description.format = formatOf(request);
  description.arraylevels = static_cast<uint32_t>(request.layers);
  description.width = request.size[0];
  description.height = static_cast<uint32_t>(request.size[1]);
  description.depth = static_cast<uint32_t>(request.size[2]);
  check(ze.ImageCreate(context_->id(), device, &description, image_.out()), "zeImageCreate");
  argument_ = driversOwn(HandleType::image, id());
}

Ref<Memory> ZeContext::createImage(const ImageRequest& request, const Device& device) {
  return std::make_shared<ZeImage>(self<ZeContext>(), request, static_cast<const ZeDevice&>(device).id);
}

Ref<Sampler> ZeContext::createSampler(const SamplerRequest& request, const Device& device) {
  return std::make_shared<ZeSampler>(self<ZeContext>(), request, static_cast<const ZeDevice&>(device).id);
}

}  // namespace sycl_node::level_zero

#endif
