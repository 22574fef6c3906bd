// Bindings for platforms, devices, contexts and queues, and for what every object can do.
#include "../level_zero/backend.h"
#include "../opencl/backend.h"
#include "environment.h"

namespace sycl_node {
namespace {

template <auto search>
Napi::Value discover(const Call& call) {
  const Discovery found = search(call.text(0));
  auto result = Napi::Object::New(call.env);
  result.Set("library", found.library);
  result.Set("problem", found.problem);
  result.Set("platforms", call.handles(found.platforms));
  return result;
}

Napi::Value devices(const Call& call) {
  return call.handles(call.object<Platform>(0).devices());
}

Napi::Value partition(const Call& call) {
  const auto array = call[1].As<Napi::Array>();
  std::vector<intptr_t> properties;
  for (uint32_t i = 0; i < array.Length(); i++) {
    properties.push_back(static_cast<intptr_t>(Call::sizeFrom(array.Get(i))));
  }
  properties.push_back(0);
  return call.handles(call.object<Device>(0).partition(properties));
}

Napi::Value createContext(const Call& call) {
  return call.handle(call.object<Platform>(0).createContext(call.objects<Device>(call[1])));
}

Napi::Value createQueue(const Call& call) {
  auto device = call.tables.share<Device>(call.size(1));
  return call.handle(call.object<Context>(0).createQueue(device, call.flag(2), call.flag(3)));
}

Napi::Value query(const Call& call) {
  const Object* device = call[2].IsNumber() ? &call.object<Device>(2) : nullptr;
  const auto index = static_cast<uint32_t>(call[3].IsNumber() ? call.size(3) : 0);
  const auto answer = call.object<Object>(0).query(static_cast<uint32_t>(call.size(1)), device, index);
  return answer ? call.result(*answer) : call.env.Undefined();
}

void release(const Call& call) {
  call.tables.objects.remove(call.size(0));
}

}  // namespace

void bindObjects(Exports& exports) {
  exports.add<discover<opencl::discover>>("discoverOpenCl");
  exports.add<discover<level_zero::discover>>("discoverLevelZero");
  exports.add<devices>("devices");
  exports.add<partition>("partition");
  exports.add<createContext>("createContext");
  exports.add<createQueue>("createQueue");
  exports.add<query>("query");
  exports.add<release>("release");
}

}  // namespace sycl_node
