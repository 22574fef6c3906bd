#pragma once

#include "context.h"

namespace sycl_node::opencl {

class ClQueue final : public Queue {
 public:
  // Takes over one reference to `queue`.
  ClQueue(Ref<ClContext> context, cl_command_queue queue);
  ~ClQueue() override;

  cl_command_queue id() const { return queue_.get(); }
  void* native() const override { return id(); }
  std::optional<Bytes> query(uint32_t name, const Object*, uint32_t) const override;

  Context& context() const override { return *context_; }
  Event launch(const Launch&, const WaitList&) override;
  Event copy(const Copy&, const WaitList&) override;
  Event fill(const Fill&, const WaitList&) override;
  Event prefetch(const Memory&, size_t offset, size_t size, const WaitList&) override;
  Event marker(const WaitList&) override;
  void replay(Replay&, const WaitList&) override;
  void expectForeignCalls() override;

 private:
  friend class ClReplay;

  // Sets only the arguments that differ from those of `previous`, the kernel's latest launch, and leaves the
  // kernel's LaunchOrder to the caller.
  Event launchAfter(const Launch* previous, const Launch&, const WaitList&);
  Event enqueueKernel(const Launch&, const WaitList&);
  bool goesToCopyThread(const Copy&) const;
  cl_device_id device() const;
  Ref<ClQueue> inOrderTwin(bool isProfiling) const;
  template <class Function, class... Arguments>
  Event enqueue(const char* call, const WaitList& waits, Function function, Arguments... arguments);
  void start(cl_event event);
  void setArgument(cl_kernel kernel, cl_uint index, const Argument& argument);
  Event copyOnThread(const Copy&, const WaitList&);
  Event copyUnstaged(const Copy&);
  Event copyDirectly(const Copy&, const WaitList&);
  Ref<ClQueue> copyQueue();
  cl_event bareMarker(const WaitList&);
  void noteCopies(Event, Copies, bool isOwn);
  Event copyBytes(const Copy&, const WaitList&);
  Event copyRows(const Copy&, const WaitList&);
  Event copyImage(const Copy&, const WaitList&);

  Ref<ClContext> context_;
  Driver& driver_;
  Owned<cl_command_queue, &Functions::ReleaseCommandQueue> queue_;
  bool isInOrder_ = false;
  bool isProfiling_ = false;
  bool isExported_ = false;
  // While it is set, commands get no event and no flush. For the middle of a replay.
  bool isQuiet_ = false;
  // Used by the copy thread alone, since this queue may hold commands that wait for a copy.
  Ref<ClQueue> copyQueue_;
  // In order: those of the latest command.
  Copies queuedCopies_;
};

}  // namespace sycl_node::opencl
