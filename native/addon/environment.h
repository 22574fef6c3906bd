// The state of one JS environment (the main thread or a worker), and how bindings reach it.
#pragma once

#include <napi.h>

#include "mailbox.h"
#include "tables.h"

namespace sycl_node {

namespace mpi {
class Engine;
}

struct Environment {
  std::unique_ptr<Tables> tables = std::make_unique<Tables>();
  Ref<Mailbox> mailbox = std::make_shared<Mailbox>();

  // Shared by each pin that holds only an address. Those bytes end with this environment.
  const std::shared_ptr<void> loans = std::make_shared<char>();

  // Set in the one environment that has started MPI. It outlives all of them.
  mpi::Engine* mpi = nullptr;

  // Where JavaScript writes a command before it calls enqueue or runOnHost.
  Napi::Reference<Napi::Float64Array> block;
  const double* words = nullptr;
  size_t wordCount = 0;

  // Kept between commands, so that a submit allocates nothing.
  Launch launch{};
  WaitList waits;
};

// One call from JavaScript.
class Call {
 public:
  explicit Call(const Napi::CallbackInfo& info)
      : env(info.Env()), state(*static_cast<Environment*>(info.Data())), tables(*state.tables), info_(info) {}

  Napi::Value operator[](size_t index) const { return info_[index]; }
  double number(size_t index) const { return info_[index].As<Napi::Number>().DoubleValue(); }
  size_t size(size_t index) const { return sizeFrom(info_[index]); }
  bool flag(size_t index) const { return info_[index].ToBoolean(); }
  std::string text(size_t index) const { return info_[index].As<Napi::String>(); }

  template <class T>
  T& object(size_t index) const {
    return tables.get<T>(size(index));
  }

  template <class T>
  std::vector<Ref<T>> objects(Napi::Value handles) const {
    const auto array = handles.As<Napi::Array>();
    std::vector<Ref<T>> list;
    for (uint32_t i = 0; i < array.Length(); i++) list.push_back(tables.share<T>(sizeFrom(array.Get(i))));
    return list;
  }

  Napi::Value result(double value) const { return Napi::Number::New(env, value); }
  Napi::Value result(const Bytes& bytes) const {
    return Napi::Buffer<uint8_t>::Copy(env, bytes.data(), bytes.size());
  }

  Napi::Value handle(Ref<Object> object) const { return result(tables.objects.add(std::move(object))); }

  template <class T>
  Napi::Value handles(const std::vector<Ref<T>>& objects) const {
    auto array = Napi::Array::New(env, objects.size());
    for (uint32_t i = 0; i < objects.size(); i++) array.Set(i, handle(objects[i]));
    return array;
  }

  static size_t sizeFrom(Napi::Value value) {
    return static_cast<size_t>(value.As<Napi::Number>().Int64Value());
  }

  const Napi::Env env;
  Environment& state;
  Tables& tables;

 private:
  const Napi::CallbackInfo& info_;
};

// Adds functions to the addon's exports. A driver's failure becomes an Error with `nativeCode`.
class Exports {
 public:
  Exports(Napi::Object object, Environment& state) : object_(object), state_(state) {}

  template <auto binding>
  void add(const char* name) {
    object_.Set(name, Napi::Function::New<invoke<binding>>(object_.Env(), name, &state_));
  }

 private:
  template <auto binding>
  static Napi::Value invoke(const Napi::CallbackInfo& info) {
    try {
      if constexpr (std::is_void_v<std::invoke_result_t<decltype(binding), const Call&>>) {
        binding(Call(info));
        return {};
      } else {
        return binding(Call(info));
      }
    } catch (const DriverError& failure) {
      auto error = Napi::Error::New(info.Env(), failure.what());
      error.Set("nativeCode", failure.code);
      throw error;
    }
  }

  Napi::Object object_;
  Environment& state_;
};

void bindObjects(Exports&);
void bindMemory(Exports&);
void bindCommands(Exports&);
void bindReplays(Exports&);
void bindPrograms(Exports&);
void bindImages(Exports&);
void bindInterop(Exports&);
void bindScopes(Exports& exports);
void bindMessages(Exports&);
void bindSystem(Exports&);

}  // namespace sycl_node
