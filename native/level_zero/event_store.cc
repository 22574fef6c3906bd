#include "backend.h"

#ifdef SYCL_NODE_HAS_LEVEL_ZERO

#include "event_store.h"

namespace sycl_node::level_zero {
namespace {

using Source = Completion::Source;

constexpr uint32_t eventsInPool = 256;

bool hasEnded(const Completion& completion) {
  return completion.status <= Status::complete;
}

}  // namespace

EventStore::~EventStore() {
  while (!abandoned_.empty()) {
    Completion& last = *abandoned_.back();
    abandoned_.pop_back();
    wait(last);
    release(last);
  }
}

void EventStore::addPool(Source source) {
  auto poolDescription = blank<ze_event_pool_desc_t>(ZE_STRUCTURE_TYPE_EVENT_POOL_DESC);
  poolDescription.flags = ZE_EVENT_POOL_FLAG_HOST_VISIBLE;
  if (source == Source::timedPool) poolDescription.flags |= ZE_EVENT_POOL_FLAG_KERNEL_TIMESTAMP;
  poolDescription.count = eventsInPool;
  decltype(pools_)::value_type pool;
  check(ze.EventPoolCreate(context_, &poolDescription, static_cast<uint32_t>(devices_.size()),
                           devices_.data(), pool.out()),
        "zeEventPoolCreate");
  pools_.push_back(std::move(pool));

  // The host or another device may read what any command wrote, and write what it reads.
  auto description = blank<ze_event_desc_t>(ZE_STRUCTURE_TYPE_EVENT_DESC);
  description.signal = description.wait = ZE_EVENT_SCOPE_FLAG_HOST;
  for (; description.index < eventsInPool; description.index++) {
    OwnedEvent event;
    check(ze.EventCreate(pools_.back().get(), &description, event.out()), "zeEventCreate");
    idle_[static_cast<size_t>(source)].push_back(&pooled_.emplace_back(std::move(event), source));
  }
}

Completion& EventStore::begin(ZeDevice* device, bool isTimed, const WaitList& waits,
                              std::vector<ze_event_handle_t>& pending) {
  std::lock_guard lock(mutex_);
  const Source source = isTimed ? Source::timedPool : Source::plainPool;
  auto& idle = idle_[static_cast<size_t>(source)];
  if (idle.empty()) {
    for (Completion* orphan : std::exchange(abandoned_, {})) {
      poll(*orphan);
      drop(*orphan);
    }
  }
  if (idle.empty()) addPool(source);

  Completion& completion = *idle.back();
  idle.pop_back();
  completion.status = Status::submitted;
  completion.holders = 1;
  completion.device = device;
  pending.clear();
  int32_t inherited = Status::submitted;
  for (Event event : waits) {
    auto* earlier = static_cast<Completion*>(event);
    if (earlier->status < 0) inherited = earlier->status;
    if (hasEnded(*earlier)) continue;
    earlier->holders++;
    completion.waits.push_back(earlier);
    pending.push_back(earlier->event.get());
  }
  completion.hasFailedAtOnce = inherited < 0;
  if (completion.hasFailedAtOnce) end(completion, inherited);
  return completion;
}

void EventStore::fail(Completion& completion, ze_result_t result) {
  std::lock_guard lock(mutex_);
  end(completion, statusFrom(result));
}

Completion& EventStore::adopt(OwnedEvent event) {
  // The completion's holders own it between them.
  auto* completion = new Completion(std::move(event), Source::foreign);
  completion->holders = 1;
  return *completion;
}

void EventStore::signal(Completion& completion) {
  std::lock_guard lock(mutex_);
  if (hasEnded(completion)) return;
  check(ze.EventHostSignal(completion.event.get()), "zeEventHostSignal");
  end(completion, Status::complete);
}

void EventStore::holdUntilEnd(Completion& completion, Ref<void> held) {
  std::lock_guard lock(mutex_);
  if (!hasEnded(completion)) completion.held = std::move(held);
}

void EventStore::retain(Completion& completion) {
  std::lock_guard lock(mutex_);
  completion.holders++;
}

void EventStore::release(Completion& completion) {
  std::lock_guard lock(mutex_);
  drop(completion);
}

int32_t EventStore::status(Completion& completion) {
  std::lock_guard lock(mutex_);
  return poll(completion);
}

// In spells, since a device that is lost signals nothing.
int32_t EventStore::wait(Completion& completion) {
  const auto spell = static_cast<uint64_t>(std::chrono::nanoseconds(Health::period).count());
  int32_t known = status(completion);
  while (known > Status::complete) {
    const ze_result_t result = ze.EventHostSynchronize(completion.event.get(), spell);
    std::lock_guard lock(mutex_);
    if (result != ZE_RESULT_NOT_READY) end(completion, statusFrom(result));
    known = poll(completion);
  }
  return known;
}

int32_t EventStore::poll(Completion& completion) {
  if (hasEnded(completion)) return completion.status;
  ze_result_t result = ze.EventQueryStatus(completion.event.get());
  if (result == ZE_RESULT_NOT_READY && completion.device &&
      health_.of(*completion.device) == ZE_RESULT_ERROR_DEVICE_LOST) {
    result = ZE_RESULT_ERROR_DEVICE_LOST;
  }
  if (result != ZE_RESULT_NOT_READY) end(completion, statusFrom(result));
  return completion.status;
}

// A command that completed shows that all before it did. A list rather than recursion: chains can be long.
void EventStore::end(Completion& completion, int32_t status) {
  if (hasEnded(completion)) return;
  completion.status = status;
  ending_.push_back(&completion);
  for (size_t i = 0; i < ending_.size(); i++) {
    for (Completion* earlier : ending_[i]->waits) {
      if (status != Status::complete || hasEnded(*earlier)) continue;
      earlier->status = status;
      ending_.push_back(earlier);
    }
  }
  // Intel's driver writes a kernel's printf only when its own event is waited for; a query is not enough.
  // That also unpins a copy's host memory, which may be freed next. The oldest go first.
  if (status == Status::complete) {
    for (size_t i = ending_.size(); i-- > 0;) {
      static_cast<void>(ze.EventHostSynchronize(ending_[i]->event.get(), 0));
    }
  }
  // Gathered first, since a drop can delete.
  for (Completion* ended : ending_) {
    unheld_.insert(unheld_.end(), ended->waits.begin(), ended->waits.end());
    ended->waits.clear();
    ended->held.reset();
  }
  for (Completion* earlier : unheld_) drop(*earlier);
  ending_.clear();
  unheld_.clear();
}

void EventStore::drop(Completion& completion) {
  if (--completion.holders > 0) return;
  if (completion.source == Source::foreign) {
    delete &completion;
  } else if (completion.device && !hasEnded(completion)) {
    completion.holders = 1;
    abandoned_.push_back(&completion);
  } else if (ze.EventHostReset(completion.event.get()) == ZE_RESULT_SUCCESS) {
    idle_[static_cast<size_t>(completion.source)].push_back(&completion);
  }
}

}  // namespace sycl_node::level_zero

#endif
