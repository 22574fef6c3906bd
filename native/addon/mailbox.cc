#include "mailbox.h"

#include <utility>

namespace sycl_node {

void Mailbox::open(Napi::Env env, Napi::Function wake) {
  // One call in the queue is enough, since it takes everything that has been posted.
  constexpr size_t queueLimit = 1;
  Napi::String name = Napi::String::New(env, "sycl-node");
  napi_status status = napi_create_threadsafe_function(env, wake, nullptr, name, queueLimit, 1, nullptr,
                                                       nullptr, nullptr, nullptr, &wake_);
  if (status == napi_ok) status = napi_unref_threadsafe_function(env, wake_);
  if (status != napi_ok) throw Napi::Error::New(env);
}

void Mailbox::close() {
  std::lock_guard lock(mutex_);
  wake_ = nullptr;
}

void Mailbox::post(double token) {
  std::lock_guard lock(mutex_);
  if (!wake_) return;
  tokens_.push_back(token);
  if (tokens_.size() > 1) return;
  if (napi_call_threadsafe_function(wake_, nullptr, napi_tsfn_nonblocking) == napi_closing) wake_ = nullptr;
}

std::vector<double> Mailbox::take() {
  std::lock_guard lock(mutex_);
  return std::exchange(tokens_, {});
}

}  // namespace sycl_node
