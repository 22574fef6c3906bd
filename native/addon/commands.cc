// Bindings that start commands and follow their events.
#include <algorithm>
#include <cstring>

#include "command_block.h"
#include "environment.h"

namespace sycl_node {
namespace {

PendingEvent& eventOf(const Call& call) {
  return call.tables.events.at(call.size(0));
}

void useBlock(const Call& call) {
  auto words = call[0].As<Napi::Float64Array>();
  call.state.block = Napi::Persistent(words);
  call.state.words = words.Data();
  call.state.wordCount = words.ElementLength();
}

Event dispatch(Queue& queue, CommandBlock& block, Environment& state) {
  block.readWaits(state.waits);
  switch (static_cast<Operation>(block.size())) {
    case Operation::launch:
      block.readLaunch(state.launch);
      return queue.launch(state.launch, state.waits);
    case Operation::copy:
      return queue.copy(block.readCopy(), state.waits);
    case Operation::fill:
      return queue.fill(block.readFill(), state.waits);
    case Operation::prefetch: {
      const Memory& memory = block.object<Memory>();
      const size_t offset = block.size();
      return queue.prefetch(memory, offset, block.size(), state.waits);
    }
    case Operation::advise: {
      const Memory& memory = block.object<Memory>();
      const size_t offset = block.size();
      const size_t size = block.size();
      return queue.advise(memory, offset, size, static_cast<uint32_t>(block.size()), state.waits);
    }
    default:
      return queue.marker(state.waits);
  }
}

Napi::Value enqueue(const Call& call) {
  CommandBlock block(call);
  Queue& queue = block.object<Queue>();
  return call.result(call.tables.events.add({queue.context(), dispatch(queue, block, call.state)}));
}

uint8_t* hostAddress(const Memory& memory, size_t offset) {
  if (!memory.hostCanAccess) throw std::logic_error("not host memory");
  return memory.address + offset;
}

void copyOnHost(const Copy& copy) {
  for (size_t slice = 0; slice < copy.slices; slice++) {
    for (size_t row = 0; row < copy.rows; row++) {
      auto start = [&](const Place& end) {
        return hostAddress(*end.memory, end.offset + slice * end.slicePitch + row * end.rowPitch);
      };
      std::memmove(start(copy.to), start(copy.from), copy.rowBytes);
    }
  }
}

void fillOnHost(const Fill& fill) {
  uint8_t* start = hostAddress(*fill.memory, fill.offset);
  size_t filled = std::min(fill.patternSize, fill.size);
  std::memcpy(start, fill.pattern, filled);
  // Doubles what is there, in steps that stay in the cache.
  const size_t longestStep = fill.patternSize * 16384;
  while (filled < fill.size) {
    const size_t step = std::min({filled, longestStep, fill.size - filled});
    std::memcpy(start + filled, start, step);
    filled += step;
  }
}

void runOnHost(const Call& call) {
  CommandBlock block(call);
  if (static_cast<Operation>(block.size()) == Operation::copy) {
    copyOnHost(block.readCopy());
  } else {
    fillOnHost(block.readFill());
  }
}

// Releases a complete event in the same call unless asked to keep it: most events need no more.
Napi::Value pollEvent(const Call& call) {
  const size_t handle = call.size(0);
  const PendingEvent& pending = call.tables.events.at(handle);
  const int32_t status = pending.context->eventStatus(pending.event);
  if (status == Status::complete && !call.flag(1)) call.tables.events.remove(handle);
  return call.result(status);
}

Napi::Value waitForEvent(const Call& call) {
  const PendingEvent& pending = eventOf(call);
  return call.result(pending.context->waitForEvent(pending.event));
}

// Whether `waitForEvent` would now return at once. Between calls of this, V8 can terminate a worker.
Napi::Value waitBriefly(const Call& call) {
  PendingEvent& pending = eventOf(call);
  if (!pending.ended) {
    pending.ended = std::make_shared<Latch>();
    try {
      pending.context->watchEvent(pending.event, [latch = pending.ended] { latch->set(); });
    } catch (const DriverError&) {
      pending.isWatched = false;
    }
  }
  const auto patience = std::chrono::milliseconds(pending.isWatched ? 20 : 1);
  const bool hasEnded =
      pending.ended->waitFor(patience) || pending.context->eventStatus(pending.event) <= Status::complete;
  return Napi::Boolean::New(call.env, hasEnded);
}

void watchEvent(const Call& call) {
  const PendingEvent& pending = eventOf(call);
  pending.context->watchEvent(
      pending.event, [mailbox = call.state.mailbox, token = call.number(1)] { mailbox->post(token); });
}

Napi::Value eventTimes(const Call& call) {
  const PendingEvent& pending = eventOf(call);
  const auto times = pending.context->eventTimes(pending.event);
  auto array = Napi::Array::New(call.env, times.size());
  for (uint32_t i = 0; i < times.size(); i++) array.Set(i, Napi::BigInt::New(call.env, times[i]));
  return array;
}

Napi::Value statusName(const Call& call) {
  return Napi::String::New(call.env, eventOf(call).context->statusName(static_cast<int32_t>(call.number(1))));
}

void releaseEvent(const Call& call) {
  call.tables.events.remove(call.size(0));
}

Napi::Value takeTokens(const Call& call) {
  const auto tokens = call.state.mailbox->take();
  auto array = Napi::Array::New(call.env, tokens.size());
  for (uint32_t i = 0; i < tokens.size(); i++) array.Set(i, tokens[i]);
  return array;
}

}  // namespace

void bindCommands(Exports& exports) {
  exports.add<useBlock>("useBlock");
  exports.add<enqueue>("enqueue");
  exports.add<runOnHost>("runOnHost");
  exports.add<pollEvent>("pollEvent");
  exports.add<waitForEvent>("waitForEvent");
  exports.add<waitBriefly>("waitBriefly");
  exports.add<watchEvent>("watchEvent");
  exports.add<eventTimes>("eventTimes");
  exports.add<statusName>("statusName");
  exports.add<releaseEvent>("releaseEvent");
  exports.add<takeTokens>("takeTokens");
}

}  // namespace sycl_node
