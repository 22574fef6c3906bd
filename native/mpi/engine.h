// Drives MPI, which moves data only inside its calls.
//
// A thread of ours makes those calls, so that no large copy stalls JavaScript. While all messages are small,
// the JS thread makes them itself, since waking a thread takes many times as long as such a message.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <optional>

#include "../support/exit.h"
#include "message.h"

namespace sycl_node::mpi {

// There is one in a process, and it is never destroyed. Its public methods are for one JS thread.
class Engine {
 public:
  using Callback = std::function<void()>;

  // Starts MPI on the thread, and blocks until all ranks have. JavaScript must not run meanwhile, since MPI
  // sets environment variables as it starts.
  explicit Engine(std::unique_ptr<Library>);

  // Throws if MPI did not start.
  World world();

  // Messages start in the order of these calls. Beside kernels, which may share its core, the thread never
  // spins.
  void post(Message, bool isBesideKernels);
  // Moves small messages on.
  void poll();
  std::optional<Message> takeEnded();

  // Leaves the messages to the thread, which calls back once when there is one to take.
  void watch(Callback ended);
  // The same, but it blocks until then or for that long.
  void wait(std::chrono::microseconds limit);

  // Blocks until all ranks have come this far. No message may be pending.
  void finalize();

 private:
  using Clock = std::chrono::steady_clock;
  using Lock = std::unique_lock<std::mutex>;

  void run();
  void serve();
  Clock::duration pause() const;
  // With `calls_` held. It starts what was posted, and tests that many messages, each in its turn.
  void step(size_t mostTested);
  void stepIfSmall(size_t mostTested);
  void rouse();

  const std::unique_ptr<Library> library_;
  // A process that ends without finalizing must not destroy MPI's globals under the thread.
  std::optional<BusyMark> isUnfinalized_{std::in_place};

  std::mutex calls_;
  // The last was started or tested last.
  std::list<Message> running_;
  Turns turns_;

  // Guards all below. Never held across a call of MPI.
  std::mutex state_;
  std::condition_variable threadHasWork_, hasNews_;
  std::list<Message> posted_, ended_;
  size_t pendingCount_ = 0, largeCount_ = 0;
  Clock::time_point lastActivity_ = Clock::now();
  // A moving average of the time from a post to its end.
  Clock::duration usualDuration_{};
  Callback watcher_;
  bool isParked_ = false, isRoused_ = false, isWaitedFor_ = false, isBesideKernels_ = false;
  bool hasTriedToStart_ = false, shouldFinalize_ = false, hasFinalized_ = false;
  World world_;
  std::string problem_;
};

}  // namespace sycl_node::mpi
