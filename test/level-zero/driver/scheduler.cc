#include "scheduler.h"

#include <condition_variable>
#include <cstdlib>
#include <random>
#include <thread>
#include <unordered_set>
#include <utility>

#include "arena.h"
#include "idle.h"

namespace test_driver {

uint32_t appendsToFail = 0;
uint32_t appendsBeforeFailure = 0;
uint64_t blockingCopies = 0;

namespace {

using namespace std::chrono_literals;

constexpr size_t listCapacity = 4096;
// After a pause the device lets commands gather, or it would never have two to choose from.
constexpr auto gatheringTime = 1ms;
// A host that asks this often, and appends nothing, is waiting.
constexpr int queriesThatMeanWaiting = 8;

unsigned seed() {
  const char* text = getenv("ZE_TEST_SEED");
  return text ? strtoul(text, nullptr, 10) : 1;
}

struct Scheduler {
  Commands ready;
  Command* running = nullptr;
  std::unordered_set<List*> busyLists;
  std::mt19937 random{seed()};
  std::condition_variable workArrived;
  std::condition_variable progressMade;
  bool hasThread = false;
  bool isHurried = false;
  int fruitlessQueries = 0;
  uint32_t commandsUntilLoss = 0;
  bool hasLostDevice = false;
};

Scheduler& scheduler = immortal<Scheduler>();

void hurry() {
  if (scheduler.isHurried || scheduler.ready.empty()) return;
  scheduler.isHurried = true;
  scheduler.workArrived.notify_one();
}

void unblock(const std::shared_ptr<Command>& command) {
  if (--command->blockers > 0 || command->isOver) return;
  scheduler.ready.push_back(command);
  if (scheduler.ready.size() == 1) scheduler.workArrived.notify_one();
}

// Takes a command off the books, whether it ran or not.
void retire(Command& command) {
  List& list = *command.list;
  command.isOver = true;
  for (Object* object : command.uses) object->pendingUses--;
  if (command.signal) command.signal->hasPendingSignaller = false;
  if (list.lastBarrier == &command) list.lastBarrier = nullptr;
  if (list.isSynchronous || list.hostWaiters > 0) scheduler.progressMade.notify_all();
  list.unfinished.erase(command.place);
  if (list.unfinished.empty()) scheduler.busyLists.erase(&list);
}

void finish(Command& command) {
  List& list = *command.list;
  const bool wasOldest = command.place == list.unfinished.begin();
  retire(command);
  if (isLost(*list.device)) return scheduler.progressMade.notify_all();
  if (command.signal) signalEvent(*command.signal);
  for (const auto& later : std::exchange(command.held, {})) unblock(later);
  if (wasOldest && !list.unfinished.empty() && list.unfinished.front()->awaitsEarlier) {
    unblock(list.unfinished.front());
  }
}

void loseDevice() {
  scheduler.hasLostDevice = true;
  Commands doomed;
  for (const List* list : scheduler.busyLists) {
    if (isLost(*list->device)) doomed.insert(doomed.end(), list->unfinished.begin(), list->unfinished.end());
  }
  for (const auto& command : doomed) {
    command->held.clear();
    if (command.get() != scheduler.running) retire(*command);
  }
  scheduler.progressMade.notify_all();
}

void runOne(Lock& lock) {
  Commands& ready = scheduler.ready;
  std::swap(ready[scheduler.random() % ready.size()], ready.back());
  const auto command = std::move(ready.back());
  ready.pop_back();
  if (command->isOver) return;

  scheduler.running = command.get();
  const bool isTimed =
      command->signal && (command->signal->pool().flags & ZE_EVENT_POOL_FLAG_KERNEL_TIMESTAMP);
  // A command that others wait for is most likely not the last, and closing would be wasted.
  const bool seemsLast = ready.empty() && (!command->signal || command->signal->waiters.empty());
  lock.unlock();
  const uint64_t start = isTimed ? deviceTicks() : 0;
  if (command->run) command->run();
  const uint64_t end = isTimed ? deviceTicks() : 0;
  if (seemsLast) immortal<Arena>().closeIfDue();
  lock.lock();
  scheduler.running = nullptr;

  constexpr uint64_t wrap = uint64_t{1} << kernelTimestampBits;
  if (isTimed) command->signal->ticks = {start % wrap, end % wrap};
  const bool countsTowardLoss = scheduler.commandsUntilLoss > 0 && command->list->device->root == 0;
  finish(*command);
  if (countsTowardLoss && --scheduler.commandsUntilLoss == 0) loseDevice();
}

[[noreturn]] void runCommands() {
  Arena& arena = immortal<Arena>();
  const auto hasWork = [] { return !scheduler.ready.empty(); };
  Lock lock = lockDriver();
  for (;;) {
    if (arena.isOpen() && !scheduler.workArrived.wait_until(lock, arena.closingTime(), hasWork)) {
      arena.closeIfDue();
    }
    scheduler.workArrived.wait(lock, hasWork);
    scheduler.workArrived.wait_for(lock, gatheringTime, [] { return scheduler.isHurried; });
    while (hasWork()) runOne(lock);
    scheduler.isHurried = false;
  }
}

Event& eventFor(const List& list, ze_event_handle_t handle) {
  Event& event = get<Event>(handle);
  require(&event.context() == &list.context(), "the event belongs to another context");
  bool isVisible = event.pool().devices.empty();
  for (const Device* device : event.pool().devices) isVisible |= device->includes(*list.device);
  require(isVisible, "the event's pool was not made for the list's device");
  return event;
}

void record(List& list, Command command, const Dependencies& dependencies) {
  Recorded recorded{nullptr,
                    dependencies.signal,
                    {dependencies.waits, dependencies.waits + dependencies.waitCount},
                    command.uses};
  if (recorded.signal) recorded.uses.push_back(&eventFor(list, recorded.signal));
  for (ze_event_handle_t wait : recorded.waits) recorded.uses.push_back(&eventFor(list, wait));
  for (Object* object : recorded.uses) object->recordedUses++;
  command.uses.push_back(&list);
  recorded.command = std::make_shared<Command>(std::move(command));
  list.recorded.push_back(std::move(recorded));
}

std::chrono::nanoseconds timeoutOf(uint64_t nanoseconds) {
  const std::chrono::nanoseconds aYear = 24h * 365;
  return std::chrono::nanoseconds(std::min<uint64_t>(nanoseconds, aYear.count()));
}

}  // namespace

List& listWithRoom(Lock& lock, ze_command_list_handle_t handle) {
  List* list = &get<List>(handle);
  while (list->unfinished.size() >= listCapacity) {
    hurry();
    // Looking now and then costs less than being woken for each command.
    scheduler.progressMade.wait_for(lock, 500us);
    list = &get<List>(handle);
  }
  require(!list->isClosed, "the list is closed");
  admit(*list);
  return *list;
}

void admit(const List& list) {
  if (isLost(*list.device)) refuse(ZE_RESULT_ERROR_DEVICE_LOST);
  if (appendsBeforeFailure > 0) {
    appendsBeforeFailure--;
  } else if (appendsToFail > 0) {
    appendsToFail--;
    refuse(ZE_RESULT_ERROR_OUT_OF_DEVICE_MEMORY);
  }
}

void submit(Lock& lock, List& list, Command draft, const Dependencies& dependencies) {
  if (list.isRegular) return record(list, std::move(draft), dependencies);
  Event* signal = dependencies.signal ? &eventFor(list, dependencies.signal) : nullptr;
  if (signal) signal->requireUnsignalled();
  for (uint32_t i = 0; i < dependencies.waitCount; i++) {
    require(&eventFor(list, dependencies.waits[i]) != signal, "the command waits for its own event");
  }

  const auto command = std::make_shared<Command>(std::move(draft));
  command->list = &list;
  command->blockers = 1;
  command->uses.push_back(&list);
  for (uint32_t i = 0; i < dependencies.waitCount; i++) {
    Event& event = getUnchecked<Event>(dependencies.waits[i]);
    if (event.idleLaunch) idle::finishAll();
    if (event.idleLaunch) continue;
    command->uses.push_back(&event);
    if (event.isSignalled) continue;
    event.waiters.push_back(command);
    command->blockers++;
  }
  if (signal) {
    command->signal = signal;
    command->uses.push_back(signal);
    signal->hasPendingSignaller = true;
    signal->signallingDevice = list.device;
  }
  if (list.lastBarrier) {
    list.lastBarrier->held.push_back(command);
    command->blockers++;
  }
  if (command->holdsLater) list.lastBarrier = command.get();
  if (list.unfinished.empty()) {
    scheduler.busyLists.insert(&list);
  } else if (command->awaitsEarlier) {
    command->blockers++;
  }
  for (Object* object : command->uses) object->pendingUses++;
  command->place = list.unfinished.insert(list.unfinished.end(), command);

  if (!std::exchange(scheduler.hasThread, true)) std::thread(runCommands).detach();
  scheduler.fruitlessQueries = 0;
  unblock(command);
  if (list.isSynchronous) {
    hurry();
    scheduler.progressMade.wait(lock, [&] { return command->isOver; });
  }
}

void signalEvent(Event& event) {
  event.isSignalled = true;
  for (const auto& waiter : event.waiters) unblock(waiter);
  event.waiters.clear();
  if (event.hostWaiters > 0) scheduler.progressMade.notify_all();
}

ze_result_t awaitEvent(Lock& lock, Event& event, uint64_t nanoseconds) {
  const auto isHopeless = [&] {
    return event.signallingDevice ? isLost(*event.signallingDevice) : event.context().hasLostDevice();
  };
  if (!event.isSignalled) hurry();
  event.hostWaiters++;
  event.pendingUses++;
  scheduler.progressMade.wait_for(lock, timeoutOf(nanoseconds),
                                  [&] { return event.isSignalled || isHopeless(); });
  event.hostWaiters--;
  event.pendingUses--;
  if (event.isSignalled) return ZE_RESULT_SUCCESS;
  return isHopeless() ? ZE_RESULT_ERROR_DEVICE_LOST : ZE_RESULT_NOT_READY;
}

ze_result_t awaitQueue(Lock& lock, Queue& queue, uint64_t nanoseconds) {
  if (nanoseconds > 0 && !queue.unfinished.empty()) {
    hurry();
    queue.hostWaiters++;
    queue.pendingUses++;
    scheduler.progressMade.wait_for(lock, timeoutOf(nanoseconds), [&] { return queue.unfinished.empty(); });
    queue.hostWaiters--;
    queue.pendingUses--;
  }
  if (!queue.unfinished.empty()) return ZE_RESULT_NOT_READY;
  return isLost(*queue.device) ? ZE_RESULT_ERROR_DEVICE_LOST : ZE_RESULT_SUCCESS;
}

void noteFruitlessQuery() {
  if (++scheduler.fruitlessQueries >= queriesThatMeanWaiting) hurry();
}

bool hasRunnableWork() {
  return scheduler.running || !scheduler.ready.empty();
}

bool isLost(const Device& device) {
  return scheduler.hasLostDevice && device.root == 0;
}

void loseDeviceAfter(Lock& lock, uint32_t commands) {
  scheduler.commandsUntilLoss = commands;
  if (commands > 0) return;
  loseDevice();
  // A running kernel cannot be stopped, and its memory may be freed as soon as this returns.
  scheduler.progressMade.wait(lock,
                              [] { return !scheduler.running || !isLost(*scheduler.running->list->device); });
}

}  // namespace test_driver
