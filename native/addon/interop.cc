// Bindings that take in and hand out drivers' own handles.
#include "../opencl/backend.h"
#include "environment.h"

namespace sycl_node {
namespace {

Kind kindAt(const Call& call, size_t index) {
  return static_cast<Kind>(call.size(index));
}

void* foreignAt(const Call& call, size_t index) {
  bool lossless = false;
  return reinterpret_cast<void*>(
      static_cast<uintptr_t>(call[index].As<Napi::BigInt>().Uint64Value(&lossless)));
}

Napi::Value asBigInt(const Call& call, void* handle) {
  return Napi::BigInt::New(call.env, uint64_t{reinterpret_cast<uintptr_t>(handle)});
}

Napi::Value nativeHandle(const Call& call) {
  return asBigInt(call, call.object<Object>(0).native());
}

Napi::Value holdEvent(const Call& call) {
  const PendingEvent& pending = call.tables.events.at(call.size(0));
  return call.handle(pending.context->hold(pending.event));
}

Napi::Value queryForeignOpenCl(const Call& call) {
  const auto answer =
      opencl::queryForeign(kindAt(call, 0), foreignAt(call, 1), static_cast<uint32_t>(call.size(2)));
  return answer ? call.result(*answer) : call.env.Undefined();
}

Napi::Value adopt(const Call& call) {
  const Kind kind = kindAt(call, 1);
  const Foreign foreign{foreignAt(call, 2), call.objects<Device>(call[3])};
  const bool byPlatform = kind == Kind::device || kind == Kind::context;
  return call.handle(byPlatform ? call.object<Platform>(0).adopt(kind, foreign)
                                : call.object<Context>(0).adopt(kind, foreign));
}

void takeOwnership(const Call& call) {
  call.object<Object>(0).takeOwnership();
}

void expectForeignCalls(const Call& call) {
  call.object<Context>(0).expectForeignCalls();
  if (call[1].IsNumber()) call.object<Queue>(1).expectForeignCalls();
}

Napi::Value createSignal(const Call& call) {
  return call.handle(call.object<Context>(0).createSignal());
}

void signalEvent(const Call& call) {
  call.object<HeldEvent>(0).signal();
}

Napi::Value followEvent(const Call& call) {
  Context& context = call.object<Context>(0);
  return call.result(call.tables.events.add({context, call.object<HeldEvent>(1).follow()}));
}

}  // namespace

void bindInterop(Exports& exports) {
  exports.add<nativeHandle>("nativeHandle");
  exports.add<holdEvent>("holdEvent");
  exports.add<queryForeignOpenCl>("queryForeignOpenCl");
  exports.add<adopt>("adopt");
  exports.add<takeOwnership>("takeOwnership");
  exports.add<expectForeignCalls>("expectForeignCalls");
  exports.add<createSignal>("createSignal");
  exports.add<signalEvent>("signalEvent");
  exports.add<followEvent>("followEvent");
}

}  // namespace sycl_node
