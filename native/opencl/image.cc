// Images and samplers.
#include <cstring>

#include "memory.h"

namespace sycl_node::opencl {
namespace {

cl_mem_object_type imageType(size_t dimensions, bool isArray) {
  if (isArray) return dimensions == 1 ? CL_MEM_OBJECT_IMAGE1D_ARRAY : CL_MEM_OBJECT_IMAGE2D_ARRAY;
  return dimensions == 1   ? CL_MEM_OBJECT_IMAGE1D
         : dimensions == 2 ? CL_MEM_OBJECT_IMAGE2D
                           : CL_MEM_OBJECT_IMAGE3D;
}

class ClSampler final : public Sampler {
 public:
  ClSampler(Ref<ClContext> context, cl_sampler sampler)
      : context_(std::move(context)), sampler_(context_->driver, sampler) {}
  void* native() const override { return sampler_.get(); }

 private:
  Ref<ClContext> context_;
  Owned<cl_sampler, &Functions::ReleaseSampler> sampler_;
};

}  // namespace

Ref<Memory> ClContext::createImage(const ImageRequest& request, const Device&) {
  auto lock = driver.lock();
  const cl_image_format format{request.format[0], request.format[1]};
  cl_image_desc description{};
  description.image_type = imageType(request.dimensions, request.layers > 0);
  description.image_array_size = request.layers;
  description.image_width = request.size[0];
  description.image_height = request.dimensions > 1 ? request.size[1] : 0;
  description.image_depth = request.dimensions > 2 ? request.size[2] : 0;
  cl_mem image =
      create("clCreateImage", cl.CreateImage, id(), CL_MEM_READ_WRITE, &format, &description, nullptr);
  auto memory = std::make_shared<ClBuffer>(self<ClContext>(), image, request.bytes);
  request.describe(*memory);
  return memory;
}

Ref<Memory> ClContext::adoptImage(cl_mem image, cl_mem_object_type type) {
  auto ask = [&](cl_image_info name) {
    size_t value = 0;
    check(cl.GetImageInfo(image, name, sizeof value, &value, nullptr), "clGetImageInfo");
    return value > 0 ? value : 1;
  };
  Extent size{ask(CL_IMAGE_WIDTH), ask(CL_IMAGE_HEIGHT), ask(CL_IMAGE_DEPTH)};
  const size_t layerAxis = type == CL_MEM_OBJECT_IMAGE1D_ARRAY   ? 1
                           : type == CL_MEM_OBJECT_IMAGE2D_ARRAY ? 2
                                                                 : 0;
  if (layerAxis) size[layerAxis] = ask(CL_IMAGE_ARRAY_SIZE);
  const size_t bytes = size[0] * size[1] * size[2] * ask(CL_IMAGE_ELEMENT_SIZE);
  check(cl.RetainMemObject(image), "clRetainMemObject");
  auto memory = std::make_shared<ClBuffer>(self<ClContext>(), image, bytes);
  memory->imageSize = size;
  memory->layerAxis = layerAxis;
  return memory;
}

Ref<Sampler> ClContext::createSampler(const SamplerRequest& request, const Device&) {
  auto lock = driver.lock();
  cl_sampler sampler =
      create("clCreateSampler", cl.CreateSampler, id(), request.isNormalized ? CL_TRUE : CL_FALSE,
             request.addressing, request.filtering);
  return std::make_shared<ClSampler>(self<ClContext>(), sampler);
}

Bytes ClContext::imageFormats(uint32_t dimensions, bool isArray) {
  auto lock = driver.lock();
  constexpr const char* call = "clGetSupportedImageFormats";
  const cl_mem_object_type type = imageType(dimensions, isArray);
  cl_uint count = 0;
  check(cl.GetSupportedImageFormats(id(), CL_MEM_READ_WRITE, type, 0, nullptr, &count), call);
  if (count == 0) return {};
  std::vector<cl_image_format> formats(count);
  check(cl.GetSupportedImageFormats(id(), CL_MEM_READ_WRITE, type, count, formats.data(), nullptr), call);
  Bytes bytes(count * sizeof(cl_image_format));
  std::memcpy(bytes.data(), formats.data(), bytes.size());
  return bytes;
}

}  // namespace sycl_node::opencl
