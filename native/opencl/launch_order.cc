#include <algorithm>
#include <thread>

#include "../support/exit.h"
#include "launch_order.h"

namespace sycl_node::opencl {
namespace {

struct Registry {
  std::mutex ordersMutex, userEventsMutex;
  std::map<std::string, std::weak_ptr<LaunchOrder>> orders;
  size_t sweepAt = 64;
  std::vector<Ref<Owned<cl_event, &Functions::ReleaseEvent>>> userEvents;
};

// Never destroyed: other threads may be launching while the process exits.
Registry& registry() {
  static auto& instance = *new Registry;
  return instance;
}

bool hasEnded(cl_event event) {
  return statusOf(event) <= Status::complete;
}

template <class List, class Test>
void eraseIf(List& list, Test test) {
  list.erase(std::remove_if(list.begin(), list.end(), test), list.end());
}

bool hasPendingUserEvents() {
  std::lock_guard lock(registry().userEventsMutex);
  eraseIf(registry().userEvents, [](const auto& event) { return hasEnded(event->get()); });
  return !registry().userEvents.empty();
}

}  // namespace

Ref<LaunchOrder> LaunchOrder::of(Driver& driver, cl_kernel kernel) {
  const Bytes count = info(cl.GetKernelInfo, kernel, CL_KERNEL_NUM_ARGS).value_or(Bytes());
  const std::string key = text(info(cl.GetKernelInfo, kernel, CL_KERNEL_FUNCTION_NAME)) + ' ' +
                          std::string(count.begin(), count.end());
  Registry& all = registry();
  std::lock_guard lock(all.ordersMutex);
  if (all.orders.size() >= all.sweepAt) {
    for (auto entry = all.orders.begin(); entry != all.orders.end();) {
      entry = entry->second.expired() ? all.orders.erase(entry) : std::next(entry);
    }
    all.sweepAt = 2 * all.orders.size() + 64;
  }
  Ref<LaunchOrder> order = all.orders[key].lock();
  if (!order) all.orders[key] = order = std::make_shared<LaunchOrder>(driver);
  return order;
}

void LaunchOrder::forgetEndedUserEvents() {
  hasPendingUserEvents();
}

void LaunchOrder::forgetEndedLaunches() {
  forgetEndedUserEvents();
  std::lock_guard registryLock(registry().ordersMutex);
  for (const auto& entry : registry().orders) {
    const Ref<LaunchOrder> order = entry.second.lock();
    if (!order) continue;
    std::lock_guard lock(order->mutex_);
    for (auto& [size, turns] : order->byGroupSize_) {
      dropEnded(turns.current);
      dropEnded(turns.earlier);
      if (turns.earlier.empty()) turns.gates.clear();
    }
  }
}

void LaunchOrder::noteUserEvent(Driver& driver, cl_event event) {
  forgetEndedUserEvents();
  check(cl.RetainEvent(event), "clRetainEvent");
  auto owned = std::make_shared<OwnedEvent>(driver, event);
  std::lock_guard lock(registry().userEventsMutex);
  registry().userEvents.push_back(std::move(owned));
}

void LaunchOrder::dropEnded(std::vector<Launched>& launches) {
  eraseIf(launches, [](const Launched& launched) { return hasEnded(launched.event->get()); });
}

bool LaunchOrder::isFollowedAnyway(const Launched& earlier, const Destination& destination,
                                   const WaitList& waits) {
  if (destination.isInOrder && destination.queue == earlier.destination.queue) return true;
  return std::find(waits.begin(), waits.end(), earlier.event->get()) != waits.end();
}

LaunchOrder::Shape::Shape(const Launch& launch)
    : local(launch.local),
      width(*std::max_element(launch.global.begin(), launch.global.end())),
      hasOffset(launch.offset != Extent{}) {}

void LaunchOrder::Chain::add(LaunchOrder& order, const Launch& launch) {
  const Shape shape(launch);
  std::vector<Shape>& shapes = shapes_[&order];
  const auto known = std::find_if(shapes.begin(), shapes.end(),
                                  [&](const Shape& each) { return each.local == shape.local; });
  if (known == shapes.end()) {
    shapes.push_back(shape);
  } else if (known->width != shape.width || known->hasOffset != shape.hasOffset) {
    known->width = Shape::mixed;
  }
}

LaunchOrder::ChainTurn::ChainTurn(const Chain& chain, const Destination& destination, const WaitList& waits)
    : destination_(destination), waits_(waits) {
  for (const auto& [order, shapes] : chain.shapes_) {
    locks_.emplace_back(order->mutex_);
    for (const Shape& shape : shapes) {
      Turns& turns = order->turnsFor(shape);
      turns_.emplace_back(order, &turns);
      if (const cl_event extra = order->eventToFollow(turns, destination, waits_)) waits_.push_back(extra);
    }
  }
}

void LaunchOrder::ChainTurn::record(Event last) {
  for (const auto& [order, turns] : turns_)
    order->record(*turns, destination_, waits_, static_cast<cl_event>(last));
}

LaunchOrder::Turns& LaunchOrder::turnsFor(const Shape& shape) {
  Turns& turns = byGroupSize_[shape.local];
  if (shape.width == turns.width && shape.hasOffset == turns.hasOffset && shape.width != Shape::mixed)
    return turns;
  turns.width = shape.width;
  turns.hasOffset = shape.hasOffset;
  // If the driver refused the only launch of a turn, the turn before it still counts.
  if (turns.current.empty()) return turns;
  turns.earlier.swap(turns.current);
  turns.current.clear();
  turns.gates.clear();
  turns.pruneAt = 16;
  return turns;
}

cl_event LaunchOrder::eventToFollow(Turns& turns, const Destination& destination, const WaitList& waits) {
  auto& earlier = turns.earlier;
  while (!earlier.empty() && hasEnded(earlier.back().event->get())) earlier.pop_back();
  if (earlier.empty()) turns.gates.clear();
  if (earlier.empty() || (earlier.size() == 1 && isFollowedAnyway(earlier[0], destination, waits)))
    return nullptr;
  if (hasPendingUserEvents()) return nullptr;
  if (earlier.size() == 1 && earlier[0].destination.context == destination.context)
    return earlier[0].event->get();

  // A wait list cannot reach into another context, and one gate serves any number of launches.
  Ref<OwnedEvent>& gate = turns.gates[destination.context];
  if (gate) return gate->get();
  auto made = std::make_shared<OwnedEvent>(
      driver_, create("clCreateUserEvent", cl.CreateUserEvent, destination.context));
  if (closedGates_.empty())
    std::thread([self = shared_from_this(), busy = BusyMark()] { self->openGates(); }).detach();
  closedGates_.push_back({made, earlier});
  return (gate = made)->get();
}

void LaunchOrder::record(Turns& turns, const Destination& destination, const WaitList& waits,
                         cl_event event) {
  // Without a reference the launch cannot be waited for. It is under way, so this must not throw.
  if (cl.RetainEvent(event) != CL_SUCCESS) return;
  auto& current = turns.current;
  // Of a chain, only the last launch need be kept, and its holder serves again.
  if (!current.empty() && isFollowedAnyway(current.back(), destination, waits)) {
    current.back().event->reset(event);
    current.back().destination = destination;
    return;
  }
  if (current.size() >= turns.pruneAt) {
    dropEnded(current);
    turns.pruneAt = 2 * current.size() + 16;
  }
  current.push_back({std::make_shared<OwnedEvent>(driver_, event), destination});
}

void LaunchOrder::openGates() {
  std::unique_lock lock(mutex_);
  for (; !closedGates_.empty(); closedGates_.pop_front()) {
    const Gate& gate = closedGates_.front();
    lock.unlock();
    // A launch that has failed is out of the way too, and nobody could be told of a gate that does not open.
    for (const Launched& launched : gate.after) {
      const cl_event event = launched.event->get();
      static_cast<void>(cl.WaitForEvents(1, &event));
    }
    static_cast<void>(cl.SetUserEventStatus(gate.event->get(), CL_COMPLETE));
    lock.lock();
  }
}

}  // namespace sycl_node::opencl
