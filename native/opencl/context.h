#pragma once

#include "driver.h"

namespace sycl_node::opencl {

class ClContext final : public Context {
 public:
  // Takes over one reference to `context`.
  ClContext(Driver& driver, cl_context context, std::vector<Ref<Device>> devices)
      : driver(driver), devices_(std::move(devices)), context_(driver, context) {}

  cl_context id() const { return context_.get(); }
  void* native() const override { return id(); }
  std::optional<Bytes> query(uint32_t name, const Object*, uint32_t) const override;

  Ref<Queue> createQueue(Ref<Device>, bool outOfOrder, bool profiling) override;
  Ref<Memory> allocate(Storage, size_t size, const Device&) override;
  Ref<Memory> createImage(const ImageRequest&, const Device&) override;
  Ref<Sampler> createSampler(const SamplerRequest&, const Device&) override;
  Bytes imageFormats(uint32_t dimensions, bool isArray) override;
  Ref<Memory> share(Ref<Memory> host) override;
  Ref<Program> build(const BuildRequest&, std::string& log) override;

  Ref<Object> adopt(Kind, const Foreign&) override;
  Ref<HeldEvent> hold(Event) override;
  Ref<HeldEvent> createSignal() override;
  void expectForeignCalls() override { driver.leaveBackground(); }

  int32_t eventStatus(Event) override;
  int32_t waitForEvent(Event) override;
  void watchEvent(Event, std::function<void()> ended) override;
  std::array<uint64_t, 3> eventTimes(Event) override;
  void releaseEvent(Event) noexcept override;
  std::string statusName(int32_t status) const override { return errorName(status); }

  Driver& driver;

 private:
  Ref<Memory> adoptImage(cl_mem, cl_mem_object_type);
  int32_t withCopyFailures(Event, int32_t status);

  std::vector<Ref<Device>> devices_;
  Owned<cl_context, &Functions::ReleaseContext> context_;
};

}  // namespace sycl_node::opencl
