#include "image.h"

namespace test_driver {
namespace {

void zeImageCreate(ze_context_handle_t context, ze_device_handle_t device, const ze_image_desc_t* desc,
                   ze_image_handle_t* out) {
  requireType(desc, ZE_STRUCTURE_TYPE_IMAGE_DESC);
  require(desc->type <= ZE_IMAGE_TYPE_3D, "this driver has no images over buffers");
  std::array<size_t, 3> size{desc->width, desc->type >= ZE_IMAGE_TYPE_2D ? desc->height : 1,
                             desc->type == ZE_IMAGE_TYPE_3D ? desc->depth : 1};
  const size_t layerAxis = desc->type == ZE_IMAGE_TYPE_1DARRAY   ? 1
                           : desc->type == ZE_IMAGE_TYPE_2DARRAY ? 2
                                                                 : 0;
  if (layerAxis) size[layerAxis] = desc->arraylevels;
  for (size_t extent : size)
    require(extent >= 1 && extent <= maxImageSize, "the size is zero or over the limit");
  size_t pixelBytes = 0;
  const pocl::Handle own = pocl::createImage(*desc, pixelBytes);

  const Lock lock = lockDriver();
  const Device& owner = get<Context>(context).member(device);
  Image& image = create<Image>(&get<Context>(context), out);
  image.device = &owner;
  image.size = size;
  image.layerAxis = layerAxis;
  image.pixelBytes = pixelBytes;
  image.isWritable = desc->flags & ZE_IMAGE_FLAG_KERNEL_WRITE;
  image.own = own;
}

// Intel's driver had the two clamping modes the wrong way round before its release 22.04.22286.
ze_sampler_desc_t asUnderstood(ze_sampler_desc_t desc) {
  if (intelBuild() == 0 || intelBuild() >= 22286) return desc;
  if (desc.addressMode == ZE_SAMPLER_ADDRESS_MODE_CLAMP) {
    desc.addressMode = ZE_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
  } else if (desc.addressMode == ZE_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) {
    desc.addressMode = ZE_SAMPLER_ADDRESS_MODE_CLAMP;
  }
  return desc;
}

void zeSamplerCreate(ze_context_handle_t context, ze_device_handle_t device, const ze_sampler_desc_t* desc,
                     ze_sampler_handle_t* out) {
  requireType(desc, ZE_STRUCTURE_TYPE_SAMPLER_DESC);
  const pocl::Handle own = pocl::createSampler(asUnderstood(*desc));

  const Lock lock = lockDriver();
  const Device& owner = get<Context>(context).member(device);
  Sampler& sampler = create<Sampler>(&get<Context>(context), out);
  sampler.device = &owner;
  sampler.own = own;
}

template <typename T>
void destroyWithOwn(void* handle) {
  Lock lock = lockDriver();
  T& object = get<T>(handle);
  destroy(handle, T::kind);
  const pocl::Handle own = std::move(object.own);
  lock.unlock();
}

void zeImageDestroy(ze_image_handle_t image) {
  destroyWithOwn<Image>(image);
}

void zeSamplerDestroy(ze_sampler_handle_t sampler) {
  destroyWithOwn<Sampler>(sampler);
}

}  // namespace

DISPATCH_TABLE(Image, ze_image_dditable_t) {
  table.pfnCreate = ENTRY(zeImageCreate);
  table.pfnDestroy = ENTRY(zeImageDestroy);
}

DISPATCH_TABLE(Sampler, ze_sampler_dditable_t) {
  table.pfnCreate = ENTRY(zeSamplerCreate);
  table.pfnDestroy = ENTRY(zeSamplerDestroy);
}

}  // namespace test_driver
