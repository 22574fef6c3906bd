#pragma once

#include "context.h"

namespace sycl_node::opencl {

// A cl_mem, which may be an image.
class ClBuffer final : public Memory {
 public:
  // Takes over one reference to `buffer`. `storage` is what the buffer lies in, if not its own memory.
  ClBuffer(Ref<ClContext> context, cl_mem buffer, size_t size, Ref<Memory> storage = nullptr)
      : Memory(nullptr, size, false),
        context_(std::move(context)),
        storage_(std::move(storage)),
        buffer_(context_->driver, buffer) {}

  void* native() const override { return buffer_.get(); }
  std::optional<Bytes> query(uint32_t name, const Object*, uint32_t) const override;
  Ref<Memory> slice(size_t offset, size_t size) override;

 private:
  Ref<ClContext> context_;
  Ref<Memory> storage_;
  Owned<cl_mem, &Functions::ReleaseMemObject> buffer_;
};

// Shared virtual memory, or memory from the USM extension.
class ClPointer final : public Memory {
 public:
  ClPointer(Ref<ClContext> context, Storage storage, size_t size, const Device& device);
  ~ClPointer() override;

  bool isUnified() const { return storage_ != Storage::coarseShared && storage_ != Storage::fineShared; }

 private:
  Ref<ClContext> context_;
  Storage storage_;
};

inline bool isUnified(const Memory& memory) {
  const auto* pointer = dynamic_cast<const ClPointer*>(&memory);
  return pointer && pointer->isUnified();
}

inline cl_mem bufferId(const Memory& memory) {
  return static_cast<cl_mem>(memory.native());
}

}  // namespace sycl_node::opencl
