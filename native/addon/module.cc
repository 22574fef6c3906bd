// Sets up and ends an environment.
#include <thread>

#include "../support/library.h"
#include "environment.h"

namespace sycl_node {
namespace {

// A worker can end with commands running. Its tables then go to a thread that waits for them,
// so that ending takes no time and the driver keeps its memory.
void endEnvironment(Environment* state) {
  state->mailbox->close();
  guardExit(0);
  if (state->tables->events.empty()) {
    state->tables.reset();
    return;
  }
  std::thread([tables = std::move(state->tables)] {
    tables->events.forEach([](PendingEvent& pending) { pending.context->waitForEvent(pending.event); });
  }).detach();
}

void start(const Call& call) {
  call.state.mailbox->open(call.env, call[0].As<Napi::Function>());
  // Hooks run newest first, so the mailbox closes before Node destroys its thread-safe function.
  Napi::Env(call.env).AddCleanupHook(endEnvironment, &call.state);
}

void prepareExit(const Call& call) {
  guardExit(static_cast<int>(call.number(0)));
}

Napi::Object initialize(Napi::Env env, Napi::Object object) {
  keepAddonLoaded();
  auto* state = new Environment;
  env.SetInstanceData(state);

  Exports exports(object, *state);
  exports.add<start>("start");
  exports.add<prepareExit>("prepareExit");
  bindObjects(exports);
  bindMemory(exports);
  bindCommands(exports);
  bindPrograms(exports);
  return object;
}

}  // namespace

NODE_API_MODULE(sycl_node, initialize)

}  // namespace sycl_node
