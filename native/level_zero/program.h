// A module and its kernels belong to one device, so a program or a kernel here has one for each of its
// devices.
#pragma once

#include "context.h"

namespace sycl_node::level_zero {

using OwnedModule = Owned<ze_module_handle_t, &Functions::ModuleDestroy>;
using OwnedKernel = Owned<ze_kernel_handle_t, &Functions::KernelDestroy>;

template <class T>
class ByDevice {
 public:
  void add(const Object& device, T item) { items_.emplace_back(device.native(), std::move(item)); }

  const T& first() const { return items_.at(0).second; }
  T& first() { return items_.at(0).second; }

  const T& on(const Object& device) const {
    for (const auto& [id, item] : items_) {
      if (id == device.native()) return item;
    }
    throw std::invalid_argument("it was not built for that device");
  }

 private:
  std::vector<std::pair<void*, T>> items_;
};

class ZeProgram final : public Program {
 public:
  explicit ZeProgram(Ref<ZeContext> context) : context_(std::move(context)) {}

  void add(Ref<Device>, OwnedModule);

  void* native() const override { return modules_.first().get(); }
  std::optional<Bytes> query(uint32_t, const Object*, uint32_t) const override;
  void takeOwnership() override { modules_.first().takeOwnership(); }
  Ref<Kernel> createKernel(const std::string& name) override;
  Bytes binary(const Device&) override;

 private:
  Ref<ZeContext> context_;
  std::vector<Ref<Device>> devices_;
  ByDevice<OwnedModule> modules_;
};

class ZeKernel final : public Kernel {
 public:
  // `parent` is its program, or its context if it was made elsewhere.
  explicit ZeKernel(Ref<Object> parent) : parent_(std::move(parent)) {}

  void add(const Device&, OwnedKernel);
  ze_kernel_handle_t on(const Object& device) const { return kernels_.on(device).get(); }

  void* native() const override { return kernels_.first().get(); }
  std::optional<Bytes> query(uint32_t, const Object* device, uint32_t) const override;
  void takeOwnership() override { kernels_.first().takeOwnership(); }

  // The driver keeps an offset until it is given another.
  bool hasHadOffset = false;

 private:
  Ref<Object> parent_;
  ByDevice<OwnedKernel> kernels_;
};

}  // namespace sycl_node::level_zero
