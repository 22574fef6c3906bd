#pragma once

#include "context.h"

namespace sycl_node::level_zero {

// USM of any kind. Level Zero has no other memory.
class ZeMemory final : public Memory {
 public:
  ZeMemory(Ref<ZeContext> context, void* address, size_t size, Storage storage, bool owns)
      : Memory(address, size, storage != Storage::unifiedDevice),
        isShared(storage == Storage::unifiedShared),
        context_(std::move(context)),
        owns_(owns) {}
  ~ZeMemory() override;

  std::optional<Bytes> query(uint32_t, const Object*, uint32_t) const override;
  void takeOwnership() override { owns_ = true; }

  // From `address` to the end of the allocation that other code made.
  static Ref<Memory> adopt(Ref<ZeContext>, void* address);

  const bool isShared;

 private:
  Ref<ZeContext> context_;
  bool owns_;
};

}  // namespace sycl_node::level_zero
