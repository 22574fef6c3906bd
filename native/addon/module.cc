// Sets up and ends an environment.
#include <thread>

#include "../support/library.h"
#include "environment.h"

namespace sycl_node {
namespace {

void waitForCommands(Tables& tables) {
  tables.events.forEach([](PendingEvent& pending) { pending.context->waitForEvent(pending.event); });
}

// A worker can end with commands running. Its tables then go to a thread that waits for them,
// so that ending takes no time and the driver keeps its memory.
void endEnvironment(Environment* ended) {
  const std::unique_ptr<Environment> state(ended);
  state->mailbox->close();
  guardExit();
  // The engine frees its ArrayBuffers after this returns.
  if (state->loans.use_count() > 1) waitForCommands(*state->tables);
  if (state->tables->events.empty()) return;
  std::thread([tables = std::move(state->tables), busy = BusyMark()]() mutable {
    waitForCommands(*tables);
    tables.reset();
  }).detach();
}

void prepareExit(const Call&) {
  guardExit();
}

void noteExitCode(const Call& call) {
  expectExitCode(static_cast<int>(call.number(0)));
}

// Each call gives functions over a state of their own: test runners and bundlers can load the JavaScript
// side several times over one addon.
Napi::Value start(const Napi::CallbackInfo& info) {
  Napi::Env env = info.Env();
  auto owned = std::make_unique<Environment>();
  owned->mailbox->open(env, info[0].As<Napi::Function>());
  auto functions = Napi::Object::New(env);
  Exports exports(functions, *owned);
  // Hooks run newest first, so the mailbox closes before Node destroys its thread-safe function.
  env.AddCleanupHook(endEnvironment, owned.release());

  // Under Jest, `process` is a copy that never emits 'exit'.
  if (!needsExitCode()) guardExit();

  exports.add<prepareExit>("prepareExit");
  exports.add<noteExitCode>("noteExitCode");
  functions.Set("needsExitCode", needsExitCode());
  bindObjects(exports);
  bindMemory(exports);
  bindCommands(exports);
  bindReplays(exports);
  bindPrograms(exports);
  bindImages(exports);
  bindInterop(exports);
  bindScopes(exports);
  bindMessages(exports);
  bindSystem(exports);
  return functions;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  keepAddonLoaded();
#ifdef __MINGW32__
  // The first call of a function that is loaded with a delay can lose floating-point arguments.
  Napi::Number::New(env, 0);
#endif
  exports.Set("start", Napi::Function::New<start>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(sycl_node, initialize)

}  // namespace sycl_node
