// Copies of the scopes that a function closes over. V8's inspector gives the same, by way of JSON and many
// times slower. These functions are no part of V8's public interface, so each is looked up by its name, which
// has its parameters in it. Where one is missing, as in Node 24, the caller asks the inspector.
#include <memory>

#include "../support/library.h"
#include "environment.h"

namespace sycl_node {
namespace {

struct ScopeIterator;

struct EndIteration {
  void operator()(ScopeIterator* iterator) const;
};

using OwnedIterator = std::unique_ptr<ScopeIterator, EndIteration>;

template <typename Function>
Function* find(const char* name) {
  return reinterpret_cast<Function*>(findProcessSymbol(name));
}

// A napi_value is a v8::Local, and a method takes its object first.
struct V8 {
  void* (*currentIsolate)() = find<void*()>("_ZN2v87Isolate10GetCurrentEv");
  OwnedIterator (*iterate)(void*, napi_value) = find<OwnedIterator(void*, napi_value)>(
      "_ZN2v85debug13ScopeIterator17CreateForFunctionEPNS_7IsolateENS_5LocalINS_8FunctionEEE");
  bool (*isDone)(ScopeIterator*) = find<bool(ScopeIterator*)>("_ZN2v88internal18DebugScopeIterator4DoneEv");
  void (*advance)(ScopeIterator*) =
      find<void(ScopeIterator*)>("_ZN2v88internal18DebugScopeIterator7AdvanceEv");
  napi_value (*variables)(ScopeIterator*) =
      find<napi_value(ScopeIterator*)>("_ZN2v88internal18DebugScopeIterator9GetObjectEv");
  void (*destroy)(ScopeIterator*) = find<void(ScopeIterator*)>("_ZN2v88internal18DebugScopeIteratorD0Ev");

  bool isComplete() const { return currentIsolate && iterate && isDone && advance && variables && destroy; }
};

const V8& v8() {
  static const V8 functions;
  return functions;
}

void EndIteration::operator()(ScopeIterator* iterator) const {
  v8().destroy(iterator);
}

Napi::Value scopesOf(const Call& call) {
  if (!v8().isComplete() || !call[0].IsFunction()) return call.env.Undefined();
  auto scopes = Napi::Array::New(call.env);
  // A bound function or a proxy has no iterator.
  const OwnedIterator iterator = v8().iterate(v8().currentIsolate(), call[0]);
  for (uint32_t count = 0; iterator && !v8().isDone(iterator.get()); v8().advance(iterator.get())) {
    scopes.Set(count++, v8().variables(iterator.get()));
  }
  return scopes;
}

}  // namespace

void bindScopes(Exports& exports) {
  exports.add<scopesOf>("scopesOf");
}

}  // namespace sycl_node
