#pragma once

#include "context.h"
#include "launch_order.h"

namespace sycl_node::opencl {

class ClProgram final : public Program {
 public:
  // Takes over one reference to `program`.
  ClProgram(Ref<ClContext> context, cl_program program)
      : context_(std::move(context)), program_(context_->driver, program) {}

  cl_program id() const { return program_.get(); }
  void* native() const override { return id(); }
  std::optional<Bytes> query(uint32_t name, const Object* device, uint32_t) const override;
  Ref<Kernel> createKernel(const std::string& name) override;
  Bytes binary(const Device& device) override;

 private:
  Ref<ClContext> context_;
  Owned<cl_program, &Functions::ReleaseProgram> program_;
};

class ClKernel final : public Kernel {
 public:
  // Takes over one reference to `kernel`. `program` may be null for a kernel that was made elsewhere.
  ClKernel(Ref<ClContext> context, Ref<Program> program, cl_kernel kernel)
      : context_(std::move(context)), program_(std::move(program)), kernel_(context_->driver, kernel) {
    if (context_->driver.ordersLaunches) order_ = LaunchOrder::of(context_->driver, kernel);
  }

  // Null unless the driver needs one.
  LaunchOrder* order() const { return order_.get(); }

  // Says what the next launch reaches other than through its arguments. Hold the driver's lock.
  void reach(const std::vector<const Memory*>& reached);

  cl_kernel id() const { return kernel_.get(); }
  void* native() const override { return id(); }
  std::optional<Bytes> query(uint32_t name, const Object* device, uint32_t index) const override;

 private:
  Ref<ClContext> context_;
  Ref<Program> program_;
  Owned<cl_kernel, &Functions::ReleaseKernel> kernel_;
  Ref<LaunchOrder> order_;
  bool reachesUnified_ = false;
  bool listsSvm_ = false;
};

}  // namespace sycl_node::opencl
