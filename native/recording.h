// Commands that are read once and started many times. Backends implement Queue::replay with these.
#pragma once

#include <deque>
#include <variant>

#include "contract.h"

namespace sycl_node {

// Without advice it is a prefetch.
struct Hint {
  const Memory* memory;
  size_t offset, size;
  std::optional<uint32_t> advice;
};

struct Step {
  // The caller's own. Numbers never fall along a list, and several steps may share one.
  size_t number;
  std::variant<Launch, Copy, Fill, Hint> command;
};

// Starts a step as an ordinary command.
inline Event startOn(Queue& queue, const Step& step, const WaitList& waits) {
  if (const auto* launch = std::get_if<Launch>(&step.command)) return queue.launch(*launch, waits);
  if (const auto* copy = std::get_if<Copy>(&step.command)) return queue.copy(*copy, waits);
  if (const auto* fill = std::get_if<Fill>(&step.command)) return queue.fill(*fill, waits);
  const Hint& hint = std::get<Hint>(step.command);
  if (hint.advice) return queue.advise(*hint.memory, hint.offset, hint.size, *hint.advice, waits);
  return queue.prefetch(*hint.memory, hint.offset, hint.size, waits);
}

// It owns all that its steps point at. Its replays go to one device and context, and each follows the one
// before. The caller keeps it until they have ended.
class Recording final : public Tagged<Kind::recording> {
 public:
  struct Prepared {
    virtual ~Prepared() = default;
  };

  std::vector<Ref<const Object>> objects;
  std::deque<Bytes> values;
  std::vector<Step> steps;
  // The indices of the steps before which a replay may put some of its own, rising.
  std::vector<size_t> gaps;
  // The backend's own. Last, so that it ends before the objects do.
  std::unique_ptr<Prepared> prepared;
};

// One run of a recording.
struct Replay {
  // A step that has an event. One that has none can fail only through a later one's.
  struct Mark {
    size_t number;
    Event event;
  };

  Recording& recording;
  // The steps of this run alone.
  std::vector<Step> fillings;
  // Those and the recording's, in order. Never empty.
  std::vector<const Step*> steps;

  // The backend sets the rest. The first mark starts with the run, and the last one ends with it. The caller
  // releases their events, also after a throw.
  std::vector<Mark> marks;
  // The step that is being started, which is to blame for a throw.
  const Step* current = nullptr;
};

}  // namespace sycl_node
