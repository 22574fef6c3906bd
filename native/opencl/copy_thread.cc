#include <algorithm>
#include <chrono>
#include <thread>

#include "../support/exit.h"
#include "copy_thread.h"
#include "driver.h"

namespace sycl_node::opencl {
namespace {

// A driver may call back late, or never for a command behind a failed one. So the oldest job is also polled.
constexpr std::chrono::microseconds shortestPause(20);
constexpr std::chrono::microseconds longestPause(1000);

struct EventReleaser {
  // A failed release leaves nothing to undo and nobody to tell.
  void operator()(cl_event event) const { static_cast<void>(cl.ReleaseEvent(event)); }
};
using OwnedEvent = std::unique_ptr<std::remove_pointer_t<cl_event>, EventReleaser>;

struct Ticket {
  CopyThread* thread;
  uint64_t number;
};

OwnedEvent retained(cl_event event) {
  check(cl.RetainEvent(event), "clRetainEvent");
  return OwnedEvent(event);
}

std::optional<std::array<uint64_t, 3>> timesOf(cl_event event) {
  const cl_profiling_info moments[] = {CL_PROFILING_COMMAND_QUEUED, CL_PROFILING_COMMAND_START,
                                       CL_PROFILING_COMMAND_END};
  std::array<uint64_t, 3> times{};
  for (size_t i = 0; i < times.size(); i++) {
    if (cl.GetEventProfilingInfo(event, moments[i], sizeof times[i], &times[i], nullptr) != CL_SUCCESS)
      return std::nullopt;
  }
  return times;
}

CopyOutcome run(const CopyThread::Start& start) {
  try {
    const OwnedEvent copy(start());
    cl_event id = copy.get();
    const cl_int code = cl.WaitForEvents(1, &id);
    const int32_t status = statusOf(id);
    if (status < 0 || code != CL_SUCCESS) return {status < 0 ? status : code, std::nullopt};
    return {CL_COMPLETE, timesOf(id)};
  } catch (const DriverError& refusal) {
    return {errorCode(refusal.code), std::nullopt};
  } catch (const std::exception&) {
    return {CL_OUT_OF_HOST_MEMORY, std::nullopt};
  }
}

}  // namespace

struct CopyThread::Job {
  bool hasTurn() const {
    return std::all_of(waits.begin(), waits.end(),
                       [](const auto& wait) { return statusOf(wait.get()) <= Status::complete; });
  }

  bool isCancelled() const {
    return std::any_of(waits.begin(), waits.end(), [](const auto& wait) { return statusOf(wait.get()) < 0; });
  }

  std::vector<OwnedEvent> waits;
  OwnedEvent done;
  const void* owner = nullptr;
  Start start;
  Copies earlier;
  Ref<CopyOutcome> outcome = std::make_shared<CopyOutcome>();
  // Under the thread's mutex.
  size_t callbacksLeft = 0;
};

Ref<CopyOutcome> CopyThread::add(const WaitList& waits, Copies earlier, cl_event done, const void* owner,
                                 Start start) {
  const auto job = std::make_shared<Job>();
  job->earlier = std::move(earlier);
  for (Event wait : waits) job->waits.push_back(retained(static_cast<cl_event>(wait)));
  job->done = retained(done);
  job->owner = owner;
  job->start = std::move(start);
  job->callbacksLeft = waits.size();
  uint64_t number = 0;
  {
    std::lock_guard lock(mutex_);
    number = ++lastNumber_;
    jobs_[number] = job;
    if (waits.empty()) ready_.insert(number);
    if (!std::exchange(isServing_, true)) std::thread(&CopyThread::serve, this).detach();
  }
  changed_.notify_one();
  for (const OwnedEvent& wait : job->waits) {
    auto ticket = std::make_unique<Ticket>(Ticket{this, number});
    // If the driver refuses a callback, polling reaches the job when it is the oldest.
    if (cl.SetEventCallback(wait.get(), CL_COMPLETE, onWaitEnd, ticket.get()) == CL_SUCCESS) {
      static_cast<void>(ticket.release());
    }
  }
  return job->outcome;
}

void CopyThread::forEachPending(const void* owner, const std::function<void(cl_event)>& visit) {
  std::vector<std::shared_ptr<Job>> pending;
  {
    std::lock_guard lock(mutex_);
    if (running_) pending.push_back(running_);
    for (const auto& entry : jobs_) pending.push_back(entry.second);
  }
  for (const auto& job : pending) {
    if (job->owner == owner) visit(job->done.get());
  }
}

void SYCL_NODE_OPENCL_CALL CopyThread::onWaitEnd(cl_event, cl_int, void* data) {
  const std::unique_ptr<Ticket> ticket(static_cast<Ticket*>(data));
  CopyThread& thread = *ticket->thread;
  std::lock_guard lock(thread.mutex_);
  const auto found = thread.jobs_.find(ticket->number);
  if (found == thread.jobs_.end() || --found->second->callbacksLeft > 0) return;
  thread.ready_.insert(ticket->number);
  thread.changed_.notify_one();
}

std::shared_ptr<CopyThread::Job> CopyThread::takeNext() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !jobs_.empty(); });
  for (auto pause = shortestPause; ready_.empty(); pause = std::min(2 * pause, longestPause)) {
    const auto [number, oldest] = *jobs_.begin();
    // A driver may hold a lock of its own while it calls back, so it is never asked under ours.
    lock.unlock();
    const bool hasTurn = oldest->hasTurn();
    lock.lock();
    if (hasTurn) ready_.insert(number);
    if (ready_.empty()) changed_.wait_for(lock, pause);
  }
  return running_ = std::move(jobs_.extract(ready_.extract(ready_.begin()).value()).mapped());
}

void CopyThread::serve() {
  for (;;) {
    auto job = takeNext();
    const BusyMark busy;
    const cl_int inherited =
        job->isCancelled() ? CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST : ledger.failureAmong(job->earlier);
    ledger.settle(*job->outcome, inherited < 0 ? CopyOutcome{inherited, std::nullopt} : run(job->start));
    {
      std::lock_guard lock(mutex_);
      running_.reset();
    }
    // Only an event that has a status already refuses one.
    static_cast<void>(cl.SetUserEventStatus(job->done.get(), CL_COMPLETE));
    job.reset();
  }
}

}  // namespace sycl_node::opencl
