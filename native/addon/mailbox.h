#pragma once

#include <napi.h>

#include <mutex>
#include <vector>

namespace sycl_node {

// Carries completions from any thread to one JS thread, in batches. It never keeps the process alive.
class Mailbox {
 public:
  // `wake` is called with no arguments when there is something to take.
  void open(Napi::Env env, Napi::Function wake);
  // JS thread, before the environment ends. Later posts are dropped.
  void close();

  // Any thread.
  void post(double token);
  std::vector<double> take();

 private:
  std::mutex mutex_;
  std::vector<double> tokens_;
  napi_threadsafe_function wake_ = nullptr;
};

}  // namespace sycl_node
