#include "engine.h"

#include <algorithm>
#include <thread>

#include "../support/scheduling.h"
#include "../support/signals.h"

namespace sycl_node::mpi {
namespace {

using namespace std::chrono_literals;

// Few enough that a poll stays quick with thousands pending.
constexpr size_t mostTestedByPoll = 16;
constexpr std::chrono::microseconds longestPause = 1ms;

}  // namespace

Engine::Engine(std::unique_ptr<Library> library) : library_(std::move(library)) {
  std::thread(&Engine::run, this).detach();
  preferShortTurns();
  Lock lock(state_);
  hasNews_.wait(lock, [this] { return hasTriedToStart_; });
}

void Engine::run() {
  auto attempt = [&](auto work) {
    try {
      work();
      return true;
    } catch (const std::exception& failure) {
      Lock lock(state_);
      problem_ = failure.what();
      return false;
    }
  };
  const bool hasStarted = attempt([&] {
    const SignalGuard compilers;
    const SignalRestorer signals;
    const World world = library_->initialize();
    Lock lock(state_);
    world_ = world;
  });
  {
    Lock lock(state_);
    hasTriedToStart_ = true;
  }
  hasNews_.notify_all();
  if (hasStarted) {
    preferShortTurns();
    serve();
    attempt([&] { library_->finalize(); });
  }
  Lock lock(state_);
  isUnfinalized_.reset();
  hasFinalized_ = true;
  hasNews_.notify_all();
}

World Engine::world() {
  Lock lock(state_);
  if (!problem_.empty()) throw std::runtime_error(problem_);
  return world_;
}

// Each waking takes time from a kernel on this core. The longer messages take, the less a late answer
// matters.
Engine::Clock::duration Engine::pause() const {
  const Clock::duration quiet = Clock::now() - lastActivity_;
  // Over a network, a large message moves only as fast as MPI is called.
  if (largeCount_ > 0) return isBesideKernels_ ? 250us : quiet < 20ms ? 0us : 50us;
  // Otherwise JavaScript is polling, or is busy and has left a message that another rank waits for.
  if (!watcher_ && !isWaitedFor_) return longestPause;
  return std::clamp<Clock::duration>(std::max(quiet / 2, usualDuration_ / 4), 10us, longestPause);
}

void Engine::serve() {
  for (Lock lock(state_); !shouldFinalize_;) {
    // Staying awake spares each of a run of small messages a system call, but costs a kernel its core.
    isParked_ = pendingCount_ == 0 && (isBesideKernels_ || Clock::now() - lastActivity_ > 100ms);
    const auto isRoused = [this] { return isRoused_; };
    const Clock::duration time = pendingCount_ > 0 ? pause() : longestPause;
    if (isParked_) {
      threadHasWork_.wait(lock, isRoused);
    } else if (time > 0us) {
      threadHasWork_.wait_for(lock, time, isRoused);
    }
    isParked_ = isRoused_ = false;
    if (pendingCount_ == 0) continue;
    lock.unlock();
    {
      std::lock_guard calls(calls_);
      step(SIZE_MAX);
    }
    if (time == 0us) std::this_thread::yield();
    lock.lock();
  }
}

void Engine::step(size_t mostTested) {
  std::list<Message> fresh, ended;
  {
    Lock lock(state_);
    fresh.swap(posted_);
  }
  for (Message& message : fresh) message.start(*library_, turns_);
  running_.splice(running_.begin(), fresh);
  for (size_t left = std::min(mostTested, running_.size()); left > 0; left--) {
    auto& list = running_.front().hasEnded(*library_, turns_) ? ended : running_;
    list.splice(list.end(), running_, running_.begin());
  }
  if (ended.empty()) return;

  Lock lock(state_);
  pendingCount_ -= ended.size();
  lastActivity_ = Clock::now();
  for (const Message& message : ended) {
    largeCount_ -= message.isLarge();
    const auto duration = std::min<Clock::duration>(lastActivity_ - message.postedAt, 4 * longestPause);
    usualDuration_ += (duration - usualDuration_) / 4;
  }
  ended_.splice(ended_.end(), ended);
  const Callback watcher = std::exchange(watcher_, nullptr);
  lock.unlock();
  hasNews_.notify_all();
  if (watcher) watcher();
}

// Any call of MPI may move any message. Only the JS thread adds large ones, so none can come meanwhile.
void Engine::stepIfSmall(size_t mostTested) {
  if (Lock lock(state_); largeCount_ > 0 || pendingCount_ == 0) return;
  if (Lock calls(calls_, std::try_to_lock); calls) step(mostTested);
}

void Engine::rouse() {
  isRoused_ = true;
  threadHasWork_.notify_one();
}

void Engine::post(Message message, bool isBesideKernels) {
  {
    Lock lock(state_);
    if (shouldFinalize_) throw std::logic_error("MPI has been finalized");
    isBesideKernels_ = isBesideKernels;
    pendingCount_++;
    largeCount_ += message.isLarge();
    message.postedAt = lastActivity_ = Clock::now();
    posted_.push_back(std::move(message));
    if (largeCount_ > 0 || isParked_) rouse();
  }
  stepIfSmall(1);
}

void Engine::poll() {
  stepIfSmall(mostTestedByPoll);
}

std::optional<Message> Engine::takeEnded() {
  Lock lock(state_);
  if (ended_.empty()) return std::nullopt;
  std::optional<Message> message(std::move(ended_.front()));
  ended_.pop_front();
  return message;
}

void Engine::watch(Callback ended) {
  Lock lock(state_);
  if (!ended_.empty()) return ended();
  watcher_ = std::move(ended);
  if (pause() < longestPause) rouse();
}

void Engine::wait(std::chrono::microseconds limit) {
  Lock lock(state_);
  isWaitedFor_ = true;
  rouse();
  hasNews_.wait_for(lock, limit, [this] { return !ended_.empty(); });
  isWaitedFor_ = false;
}

void Engine::finalize() {
  Lock lock(state_);
  shouldFinalize_ = true;
  rouse();
  hasNews_.wait(lock, [this] { return hasFinalized_; });
  if (!problem_.empty()) throw std::runtime_error(problem_);
}

}  // namespace sycl_node::mpi
