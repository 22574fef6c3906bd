#include "backing_store.h"

#include <atomic>
#include <cstdint>

#include "../support/library.h"

namespace sycl_node {
namespace {

#ifdef _WIN32

// node.exe returns the shared_ptr of Microsoft's library, which MinGW does not have. Its layout has been
// fixed since Visual Studio 2015.
struct SharedCounts {
  struct Methods {
    void (*destroyObject)(SharedCounts*);
    void (*deleteCounts)(SharedCounts*);
  };
  const Methods* methods;
  std::atomic<uint32_t> uses;
  std::atomic<uint32_t> weakUses;
};

struct SharedPointer {
  void* object;
  SharedCounts* counts;
};

void release(SharedCounts* counts) {
  if (!counts || --counts->uses > 0) return;
  counts->methods->destroyObject(counts);
  if (--counts->weakUses == 0) counts->methods->deleteCounts(counts);
}

// A method takes the place for its result after its object. The name has the type of the result in it, so a
// program with another C++ library does not match.
using GetBackingStore = void(napi_value, SharedPointer*);
constexpr const char* symbol =
    "?GetBackingStore@ArrayBuffer@v8@@QEAA?AV?$shared_ptr@VBackingStore@v8@@@std@@XZ";

std::shared_ptr<void> call(GetBackingStore* getBackingStore, napi_value arrayBuffer) {
  SharedPointer store{};
  getBackingStore(arrayBuffer, &store);
  return {store.counts, release};
}

#else

using GetBackingStore = std::shared_ptr<void>(napi_value);
constexpr const char* symbol = "_ZN2v811ArrayBuffer15GetBackingStoreEv";

std::shared_ptr<void> call(GetBackingStore* getBackingStore, napi_value arrayBuffer) {
  return getBackingStore(arrayBuffer);
}

#endif

GetBackingStore* findGetBackingStore() {
  static auto* const function = reinterpret_cast<GetBackingStore*>(findProcessSymbol(symbol));
  return function;
}

}  // namespace

bool canHoldBackingStores() {
  return findGetBackingStore() != nullptr;
}

std::shared_ptr<void> holdBackingStore(napi_value arrayBuffer) {
  return call(findGetBackingStore(), arrayBuffer);
}

}  // namespace sycl_node
