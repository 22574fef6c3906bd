// Runs commands on a thread of its own, in any order that events and barriers allow.
// Every function here needs the driver's lock.
#pragma once

#include <chrono>
#include <functional>
#include <list>
#include <vector>

#include "device.h"

namespace test_driver {

struct Command;
using Commands = std::vector<std::shared_ptr<Command>>;

struct Pool : Object {
  static constexpr Kind kind = Kind::pool;
  ze_event_pool_flags_t flags = 0;
  std::vector<bool> isTaken;
  std::vector<const Device*> devices;  // empty for all of the context's
};

struct Event : Object {
  static constexpr Kind kind = Kind::event;
  uint32_t index = 0;
  ze_event_scope_flags_t signalScope = 0;
  bool isSignalled = false;
  bool hasPendingSignaller = false;
  const Device* signallingDevice = nullptr;  // since the last reset
  int hostWaiters = 0;
  Commands waiters;
  ze_kernel_timestamp_data_t ticks = {};
  uint64_t idleLaunch = 0;  // see idle.h

  Pool& pool() const { return *static_cast<Pool*>(parent); }
  Context& context() const { return *static_cast<Context*>(parent->parent); }
  void requireUnsignalled() const;
};

// What a regular list holds in order to submit a command each time that it is executed.
struct Recorded {
  std::shared_ptr<const Command> command;
  ze_event_handle_t signal;
  std::vector<ze_event_handle_t> waits;
  std::vector<Object*> uses;
};

struct List : Object {
  static constexpr Kind kind = Kind::list;
  const Device* device = nullptr;
  QueueGroup group = {};
  uint32_t ordinal = 0;
  bool isSynchronous = false;
  bool isRegular = false;
  bool isClosed = false;
  std::vector<Recorded> recorded;
  int hostWaiters = 0;
  std::list<std::shared_ptr<Command>> unfinished;
  Command* lastBarrier = nullptr;  // while it is unfinished

  Context& context() const { return *static_cast<Context*>(parent); }
};

// It schedules the commands of regular lists as an immediate list does its own.
struct Queue : List {
  static constexpr Kind kind = Kind::queue;
};

struct Command {
  // Called without the lock.
  std::function<void()> run;
  std::vector<Object*> uses;
  bool awaitsEarlier = false;
  bool holdsLater = false;

  // The scheduler's own.
  List* list = nullptr;
  std::list<std::shared_ptr<Command>>::iterator place;
  Event* signal = nullptr;
  int blockers = 0;
  bool isOver = false;
  Commands held;
};

struct Dependencies {
  ze_event_handle_t signal = nullptr;
  uint32_t waitCount = 0;
  ze_event_handle_t* waits = nullptr;
};

// Returns once the list can take a command. It may let go of the lock, so it comes before any other look-up.
List& listWithRoom(Lock& lock, ze_command_list_handle_t handle);
void submit(Lock& lock, List& list, Command command, const Dependencies& dependencies);
// Throws if the device is lost, or if a test has asked for a failure.
void admit(const List& list);
ze_result_t awaitQueue(Lock& lock, Queue& queue, uint64_t nanoseconds);

void signalEvent(Event& event);
ze_result_t awaitEvent(Lock& lock, Event& event, uint64_t nanoseconds);
void noteFruitlessQuery();
bool hasRunnableWork();

bool isLost(const Device& device);
void loseDeviceAfter(Lock& lock, uint32_t commands);
extern uint32_t appendsToFail;
extern uint32_t appendsBeforeFailure;
extern uint64_t blockingCopies;

}  // namespace test_driver
