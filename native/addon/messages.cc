// Bindings for MPI.
#include <atomic>
#include <thread>

#include "../mpi/engine.h"
#include "../mpi/heap.h"
#include "../support/signals.h"
#include "command_block.h"
#include "environment.h"

namespace sycl_node {
namespace {

mpi::Engine& engineOf(const Call& call) {
  if (!call.state.mpi) throw std::logic_error("MPI has not been started");
  return *call.state.mpi;
}

std::unique_ptr<mpi::Library> openMpi(const Call& call, bool sharesSymbols) {
  mpi::protectHeapFromUcx();
  const SignalRestorer signals;
  return mpi::Library::open(call.text(0), sharesSymbols);
}

Napi::Value mpiVersion(const Call& call) {
  return Napi::String::New(call.env, openMpi(call, false)->version());
}

void startMpi(const Call& call) {
  static std::atomic<bool> isTaken{false};
  auto library = openMpi(call, true);
  if (isTaken.exchange(true)) throw std::runtime_error("another copy of this module has started MPI already");
  call.state.mpi = new mpi::Engine(std::move(library));
}

Napi::Value mpiWorld(const Call& call) {
  const mpi::World world = engineOf(call).world();
  auto facts = Napi::Object::New(call.env);
  facts.Set("rank", world.rank);
  facts.Set("size", world.size);
  facts.Set("localRank", world.localRank);
  facts.Set("largestTag", world.largestTag);
  return facts;
}

mpi::Operand readOperand(CommandBlock& block) {
  if (block.size() == 0) return {};
  const auto memory = block.share<Memory>();
  const Place place{memory.get(), block.size(), block.size(), block.size()};
  const Extent size{block.size(), block.size(), block.size()};
  return {memory, place, size};
}

// The id of a message that has ended, or [id, fault, MPI's words] if it failed, or else 0.
Napi::Value takeMessage(const Call& call) {
  const auto message = engineOf(call).takeEnded();
  if (!message || message->fault == mpi::Fault::none) return call.result(message ? message->id : 0);
  auto failure = Napi::Array::New(call.env, 3);
  failure.Set(0u, message->id);
  failure.Set(1u, static_cast<int>(message->fault));
  failure.Set(2u, message->libraryError);
  return failure;
}

void postMessage(const Call& call) {
  CommandBlock block(call);
  mpi::Message message{};
  mpi::Exchange& exchange = message.exchange;
  message.id = static_cast<double>(block.size());
  exchange.call = static_cast<mpi::Call>(block.size());
  exchange.peer = static_cast<int>(block.size());
  exchange.tag = static_cast<int>(block.size());
  exchange.bytes = block.size();
  message.keepsOutput = block.size() != 0;
  const size_t scalar = block.size();
  const size_t operation = block.size();
  exchange.reducer = mpi::reducerFor(scalar, operation);
  message.reducerNumber = static_cast<uint32_t>(scalar << 8 | operation);
  message.input = readOperand(block);
  message.output = readOperand(block);
  engineOf(call).post(std::move(message), call.flag(0));
}

Napi::Value pollMessages(const Call& call) {
  if (call.flag(0)) std::this_thread::yield();
  engineOf(call).poll();
  return takeMessage(call);
}

void watchMessages(const Call& call) {
  engineOf(call).watch([mailbox = call.state.mailbox, token = call.number(0)] { mailbox->post(token); });
}

void waitForMessages(const Call& call) {
  engineOf(call).wait(std::chrono::microseconds(call.size(0)));
}

void finalizeMpi(const Call& call) {
  engineOf(call).finalize();
}

}  // namespace

void bindMessages(Exports& exports) {
  exports.add<mpiVersion>("mpiVersion");
  exports.add<startMpi>("startMpi");
  exports.add<mpiWorld>("mpiWorld");
  exports.add<postMessage>("postMessage");
  exports.add<takeMessage>("takeMessage");
  exports.add<pollMessages>("pollMessages");
  exports.add<watchMessages>("watchMessages");
  exports.add<waitForMessages>("waitForMessages");
  exports.add<finalizeMpi>("finalizeMpi");
}

}  // namespace sycl_node
