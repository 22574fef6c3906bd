// Node-API cannot keep an ArrayBuffer's bytes alive once it is transferred or its worker ends. V8's
// ArrayBuffer::GetBackingStore() can. It is looked up by name, so one binary serves every Node.
#pragma once

#include <js_native_api_types.h>

#include <memory>

namespace sycl_node {

bool canHoldBackingStores();

// The bytes stay until the result is dropped, on any thread. Only where `canHoldBackingStores`.
std::shared_ptr<void> holdBackingStore(napi_value arrayBuffer);

}  // namespace sycl_node
