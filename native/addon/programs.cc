// Bindings that run a driver's compiler, on the JS thread or off it.
#include <exception>
#include <thread>

#include "../support/library.h"
#include "environment.h"

namespace sycl_node {
namespace {

// Slow work and its outcome. While it runs, only the thread that runs it touches it.
class Job final : public Tagged<Kind::job> {
 public:
  void run(const std::function<void(Job&)>& work) {
    try {
      work(*this);
    } catch (...) {
      failure = std::current_exception();
    }
  }

  Ref<Program> program;
  Bytes binary;
  std::string log;
  std::exception_ptr failure;
};

// With a token, works on a new thread and posts the token afterwards. Without one, works at once.
Napi::Value startJob(const Call& call, Napi::Value token, std::function<void(Job&)> work) {
  auto job = std::make_shared<Job>();
  if (!token.IsNumber()) {
    job->run(work);
    return call.handle(job);
  }
  const double value = token.As<Napi::Number>();
  std::thread([busy = BusyMark(), job, work = std::move(work), mailbox = call.state.mailbox,
               value]() mutable {
    job->run(std::exchange(work, nullptr));
    job.reset();
    mailbox->post(value);
  }).detach();
  return call.handle(job);
}

Bytes bytesFrom(Napi::Value value) {
  const auto array = value.As<Napi::Uint8Array>();
  return {array.Data(), array.Data() + array.ByteLength()};
}

BuildRequest requestFrom(const Call& call, Napi::Object object) {
  BuildRequest request;
  request.input = static_cast<BuildRequest::Input>(Call::sizeFrom(object.Get("input")));
  const auto payloads = object.Get("payloads").As<Napi::Array>();
  for (uint32_t i = 0; i < payloads.Length(); i++) request.payloads.push_back(bytesFrom(payloads.Get(i)));
  request.objects = call.objects<Program>(object.Get("objects"));
  request.devices = call.objects<Device>(object.Get("devices"));
  request.options = object.Get("options").As<Napi::String>();
  request.compileOnly = object.Get("compileOnly").ToBoolean();
  return request;
}

Napi::Value startBuild(const Call& call) {
  auto context = call.tables.share<Context>(call.size(0));
  return startJob(call, call[2],
                  [context, request = requestFrom(call, call[1].As<Napi::Object>())](Job& job) {
                    job.program = context->build(request, job.log);
                  });
}

Napi::Value startBinary(const Call& call) {
  auto program = call.tables.share<Program>(call.size(0));
  auto device = call.tables.share<Device>(call.size(1));
  return startJob(call, call[2], [program, device](Job& job) { job.binary = program->binary(*device); });
}

Napi::Value jobLog(const Call& call) {
  return Napi::String::New(call.env, call.object<Job>(0).log);
}

Napi::Value jobResult(const Call& call) {
  Job& job = call.object<Job>(0);
  if (job.failure) std::rethrow_exception(job.failure);
  return job.program ? call.handle(std::move(job.program)) : call.result(job.binary);
}

Napi::Value createKernel(const Call& call) {
  return call.handle(call.object<Program>(0).createKernel(call.text(1)));
}

// Node exports its OpenSSL to addons. Loading node:crypto instead takes as long as a cached build does.
Napi::Value sha256(const Call& call) {
  using Function = unsigned char* (*)(const unsigned char*, size_t, unsigned char*);
  static const auto function = reinterpret_cast<Function>(findProcessSymbol("SHA256"));
  const auto data = call[0].As<Napi::Uint8Array>();
  Bytes digest(32);
  const bool isDone = function && function(data.Data(), data.ByteLength(), digest.data());
  return isDone ? call.result(digest) : call.env.Undefined();
}

}  // namespace

void bindPrograms(Exports& exports) {
  exports.add<startBuild>("startBuild");
  exports.add<startBinary>("startBinary");
  exports.add<sha256>("sha256");
  exports.add<jobLog>("jobLog");
  exports.add<jobResult>("jobResult");
  exports.add<createKernel>("createKernel");
}

}  // namespace sycl_node
