#include "backend.h"

#ifdef SYCL_NODE_HAS_OPENCL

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

std::optional<std::array<uint64_t, 2>> timesOf(cl_event event) {
  cl_ulong start = 0;
  cl_ulong end = 0;
  const bool isKnown =
      cl.GetEventProfilingInfo(event, CL_PROFILING_COMMAND_START, sizeof start, &start, nullptr) ==
          CL_SUCCESS &&
      cl.GetEventProfilingInfo(event, CL_PROFILING_COMMAND_END, sizeof end, &end, nullptr) == CL_SUCCESS;
  return isKnown ? std::optional(std::array<uint64_t, 2>{start, end}) : std::nullopt;
}

CopyThread::Outcome run(const CopyThread::Start& start) {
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
  OwnedEvent turn, done;
  Start start;
  std::shared_ptr<Outcome> outcome = std::make_shared<Outcome>();
};

void CopyThread::add(cl_event turn, cl_event done, cl_event standIn, Start start) {
  const auto job = std::make_shared<Job>(Job{OwnedEvent(turn), OwnedEvent(done), std::move(start)});
  auto ticket = std::make_unique<Ticket>(Ticket{this, 0});
  {
    std::lock_guard lock(mutex_);
    ticket->number = ++lastNumber_;
    jobs_[ticket->number] = job;
    outcomes_[standIn] = job->outcome;
    if (!turn) ready_.insert(ticket->number);
    if (!std::exchange(isServing_, true)) std::thread(&CopyThread::serve, this).detach();
  }
  changed_.notify_one();
  // If the driver refuses a callback, polling reaches the job when it is the oldest.
  if (turn && cl.SetEventCallback(turn, CL_COMPLETE, onTurn, ticket.get()) == CL_SUCCESS) {
    static_cast<void>(ticket.release());
  }
}

std::optional<CopyThread::Outcome> CopyThread::outcomeOf(cl_event standIn) {
  std::lock_guard lock(mutex_);
  const auto found = outcomes_.find(standIn);
  return found == outcomes_.end() ? std::nullopt : std::optional(*found->second);
}

void CopyThread::forget(cl_event standIn) {
  std::lock_guard lock(mutex_);
  outcomes_.erase(standIn);
}

void CL_CALLBACK CopyThread::onTurn(cl_event, cl_int, void* data) {
  const std::unique_ptr<Ticket> ticket(static_cast<Ticket*>(data));
  CopyThread& thread = *ticket->thread;
  std::lock_guard lock(thread.mutex_);
  if (thread.jobs_.count(ticket->number)) thread.ready_.insert(ticket->number);
  thread.changed_.notify_one();
}

std::shared_ptr<CopyThread::Job> CopyThread::takeNext() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !jobs_.empty(); });
  for (auto pause = shortestPause; ready_.empty(); pause = std::min(2 * pause, longestPause)) {
    const auto [number, oldest] = *jobs_.begin();
    // A driver may hold a lock of its own while it calls back, so it is never asked under ours.
    lock.unlock();
    const bool hasTurn = statusOf(oldest->turn.get()) <= Status::complete;
    lock.lock();
    if (hasTurn) ready_.insert(number);
    if (ready_.empty()) changed_.wait_for(lock, pause);
  }
  return std::move(jobs_.extract(ready_.extract(ready_.begin()).value()).mapped());
}

void CopyThread::serve() {
  for (;;) {
    auto job = takeNext();
    const BusyMark busy;
    const bool isCancelled = job->turn && statusOf(job->turn.get()) < 0;
    const Outcome outcome =
        isCancelled ? Outcome{CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST, std::nullopt} : run(job->start);
    {
      std::lock_guard lock(mutex_);
      *job->outcome = outcome;
    }
    // Only an event that has a status already refuses one.
    static_cast<void>(cl.SetUserEventStatus(job->done.get(), outcome.status));
    job.reset();
  }
}

}  // namespace sycl_node::opencl

#endif
