// Bindings that hand JavaScript's memory to drivers, and drivers' memory to JavaScript.
#include <algorithm>
#include <cstdlib>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "backing_store.h"
#include "environment.h"

namespace sycl_node {
namespace {

class HostMemory final : public Memory {
 public:
  HostMemory(void* address, size_t size, std::shared_ptr<void> store)
      : Memory(address, size, true), store_(std::move(store)) {}

 private:
  std::shared_ptr<void> store_;
};

// Keeps memory for the ArrayBuffer over it, until that is collected or withdrawn.
class Exposure final : public Tagged<Kind::exposure> {
 public:
  explicit Exposure(Ref<Memory> memory) : memory(std::move(memory)) {}
  Ref<Memory> memory;
};

Napi::Value canHoldStores(const Call& call) {
  return Napi::Boolean::New(call.env, canHoldBackingStores());
}

Napi::Value pin(const Call& call) {
  void* address = nullptr;
  napi_value buffer = nullptr;
  if (napi_get_typedarray_info(call.env, call[0], nullptr, nullptr, &address, &buffer, nullptr) != napi_ok) {
    throw Napi::Error::New(call.env);
  }
  auto store = call.flag(2) ? holdBackingStore(buffer) : call.state.loans;
  return call.handle(std::make_shared<HostMemory>(address, call.size(1), std::move(store)));
}

Napi::Value allocate(const Call& call) {
  const auto storage = static_cast<Storage>(call.size(1));
  return call.handle(call.object<Context>(0).allocate(storage, call.size(2), call.object<Device>(3)));
}

Napi::Value allocateOnHost(const Call& call) {
  const size_t size = call.size(0);
  const std::shared_ptr<void> bytes(std::calloc(std::max<size_t>(size, 1), 1), std::free);
  if (!bytes) throw std::runtime_error("The host cannot allocate " + std::to_string(size) + " bytes");
  return call.handle(std::make_shared<HostMemory>(bytes.get(), size, bytes));
}

Napi::Value share(const Call& call) {
  return call.handle(call.object<Context>(0).share(call.tables.share<Memory>(call.size(1))));
}

Napi::Value slice(const Call& call) {
  return call.handle(call.object<Memory>(0).slice(call.size(1), call.size(2)));
}

// Returns [ArrayBuffer, exposure], or undefined where the runtime refuses external buffers.
Napi::Value expose(const Call& call) {
  auto memory = call.tables.share<Memory>(call.size(0));
  if (!memory->hostCanAccess || call.size(1) > memory->size) throw std::logic_error("not host memory");
  auto exposure = std::make_shared<Exposure>(memory);
  auto hint = std::make_unique<Ref<Exposure>>(exposure);
  auto finalize = [](auto, void*, void* data) { delete static_cast<Ref<Exposure>*>(data); };
  napi_value buffer = nullptr;
  const napi_status status = napi_create_external_arraybuffer(call.env, memory->address, call.size(1),
                                                              finalize, hint.get(), &buffer);
  if (status == napi_no_external_buffers_allowed) return call.env.Undefined();
  // Node owns the hint from here on, even if it fails.
  static_cast<void>(hint.release());
  if (status != napi_ok) throw Napi::Error::New(call.env);
  auto pair = Napi::Array::New(call.env, 2);
  pair.Set(0u, buffer);
  pair.Set(1u, call.handle(exposure));
  return pair;
}

// Finalizers wait for the event loop, so memory is let go here when nothing can reach it any more.
// A buffer that was detached by someone else lives on in another one.
void withdraw(const Call& call) {
  auto buffer = call[0].As<Napi::ArrayBuffer>();
  if (buffer.IsDetached()) return;
  buffer.Detach();
  if (call[1].IsNumber()) call.object<Exposure>(1).memory.reset();
}

// Only a hint, for the whole huge pages within the memory.
void preferHugePages([[maybe_unused]] const Call& call) {
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t page = 2 << 20;
  const Memory& memory = call.object<Memory>(0);
  const auto address = reinterpret_cast<uintptr_t>(memory.address);
  const uintptr_t start = (address + page - 1) / page * page;
  const uintptr_t end = (address + memory.size) / page * page;
  if (address != 0 && start < end) madvise(reinterpret_cast<void*>(start), end - start, MADV_HUGEPAGE);
#endif
}

void adjustExternalMemory(const Call& call) {
  Napi::MemoryManagement::AdjustExternalMemory(call.env, static_cast<int64_t>(call.number(0)));
}

}  // namespace

void bindMemory(Exports& exports) {
  exports.add<canHoldStores>("canHoldStores");
  exports.add<pin>("pin");
  exports.add<allocate>("allocate");
  exports.add<allocateOnHost>("allocateOnHost");
  exports.add<share>("share");
  exports.add<slice>("slice");
  exports.add<expose>("expose");
  exports.add<withdraw>("withdraw");
  exports.add<preferHugePages>("preferHugePages");
  exports.add<adjustExternalMemory>("adjustExternalMemory");
}

}  // namespace sycl_node
