// Objects that were made elsewhere, or that others are to use.
#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "memory.h"
#include "program.h"
#include "queue.h"

namespace sycl_node::level_zero {
namespace {

// While it lives, the event is not reset for another command.
class ZeEvent final : public HeldEvent {
 public:
  // Takes over one hold on the completion.
  ZeEvent(Ref<ZeContext> context, Completion& completion)
      : context_(std::move(context)), completion_(completion) {}
  ~ZeEvent() override { context_->events().release(completion_); }

  void* native() const override { return completion_.event.get(); }
  void takeOwnership() override { completion_.event.takeOwnership(); }
  void signal() override { context_->events().signal(completion_); }

  Event follow() override {
    context_->events().retain(completion_);
    return &completion_;
  }

 private:
  Ref<ZeContext> context_;
  Completion& completion_;
};

template <class Owner>
Owner borrowed(const Foreign& foreign) {
  return Owner(static_cast<decltype(Owner().get())>(foreign.handle), false);
}

}  // namespace

Ref<Object> ZeContext::adopt(Kind kind, const Foreign& foreign) {
  auto owner = self<ZeContext>();
  switch (kind) {
    case Kind::queue:
      return std::make_shared<ZeQueue>(owner, foreign.devices.at(0), borrowed<OwnedList>(foreign));
    case Kind::memory:
      return ZeMemory::adopt(owner, foreign.handle);
    case Kind::program: {
      auto program = std::make_shared<ZeProgram>(owner);
      program->add(foreign.devices.at(0), borrowed<OwnedModule>(foreign));
      return program;
    }
    case Kind::kernel: {
      auto kernel = std::make_shared<ZeKernel>(owner);
      kernel->add(*foreign.devices.at(0), borrowed<OwnedKernel>(foreign));
      return kernel;
    }
    case Kind::event:
      return std::make_shared<ZeEvent>(owner, events_.adopt(borrowed<OwnedEvent>(foreign)));
    default:
      throw std::logic_error("a context cannot adopt that");
  }
}

Ref<HeldEvent> ZeContext::hold(Event event) {
  events_.retain(completionOf(event));
  return std::make_shared<ZeEvent>(self<ZeContext>(), completionOf(event));
}

Ref<HeldEvent> ZeContext::createSignal() {
  std::vector<ze_event_handle_t> noWaits;
  return std::make_shared<ZeEvent>(self<ZeContext>(), events_.begin(nullptr, false, {}, noWaits));
}

}  // namespace sycl_node::level_zero

#endif
