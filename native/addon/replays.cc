// Bindings that record commands, and start them all in one call.
#include "../recording.h"
#include "command_block.h"

namespace sycl_node {
namespace {

// Its values still point into the block.
Step readStep(CommandBlock& block, size_t number, Operation operation) {
  switch (operation) {
    case Operation::launch: {
      Launch launch{};
      block.readLaunch(launch);
      return {number, std::move(launch)};
    }
    case Operation::copy:
      return {number, block.readCopy()};
    case Operation::fill:
      return {number, block.readFill()};
    case Operation::prefetch:
    case Operation::advise: {
      Hint hint{&block.object<Memory>(), block.size(), block.size(), std::nullopt};
      if (operation == Operation::advise) hint.advice = static_cast<uint32_t>(block.size());
      return {number, hint};
    }
    default:
      throw std::logic_error("that cannot be a step");
  }
}

// Makes a step independent of the block and the tables.
void takeOver(Step& step, Recording& recording) {
  const auto hold = [&](const Object* object) {
    if (object) recording.objects.push_back(object->shared_from_this());
  };
  const auto keep = [&](const void*& value, size_t size) {
    const auto* bytes = static_cast<const uint8_t*>(value);
    if (bytes) value = recording.values.emplace_back(bytes, bytes + size).data();
  };
  if (auto* launch = std::get_if<Launch>(&step.command)) {
    hold(launch->kernel);
    for (const Memory* memory : launch->reached) hold(memory);
    for (Argument& argument : launch->arguments) {
      hold(argument.memory);
      keep(argument.value, argument.size);
    }
  } else if (auto* copy = std::get_if<Copy>(&step.command)) {
    hold(copy->to.memory);
    hold(copy->from.memory);
  } else if (auto* fill = std::get_if<Fill>(&step.command)) {
    hold(fill->memory);
    keep(fill->pattern, fill->patternSize);
  } else {
    hold(std::get<Hint>(step.command).memory);
  }
}

Napi::Value record(const Call& call) {
  CommandBlock block(call);
  auto recording = std::make_shared<Recording>();
  for (size_t left = call.size(0); left > 0; left--) {
    const size_t number = block.size();
    const auto operation = static_cast<Operation>(block.size());
    if (operation == Operation::gap) {
      recording->gaps.push_back(recording->steps.size());
    } else {
      takeOver(recording->steps.emplace_back(readStep(block, number, operation)), *recording);
    }
  }
  return call.handle(recording);
}

void mergeSteps(Replay& replay) {
  replay.steps.reserve(replay.recording.steps.size() + replay.fillings.size());
  auto filling = replay.fillings.cbegin();
  const auto end = replay.fillings.cend();
  for (const Step& step : replay.recording.steps) {
    while (filling != end && filling->number < step.number) replay.steps.push_back(&*filling++);
    replay.steps.push_back(&step);
  }
  while (filling != end) replay.steps.push_back(&*filling++);
}

void start(Queue& queue, Replay& replay, const WaitList& waits, Napi::Env env) {
  try {
    queue.replay(replay, waits);
  } catch (const std::exception& failure) {
    for (const Replay::Mark& mark : replay.marks) queue.context().releaseEvent(mark.event);
    auto error = Napi::Error::New(env, failure.what());
    if (const auto* refusal = dynamic_cast<const DriverError*>(&failure))
      error.Set("nativeCode", refusal->code);
    if (replay.current) error.Set("step", static_cast<double>(replay.current->number));
    throw error;
  }
}

Napi::Value replay(const Call& call) {
  CommandBlock block(call);
  Queue& queue = block.object<Queue>();
  WaitList& waits = call.state.waits;
  block.readWaits(waits);
  Replay run{call.object<Recording>(0), {}, {}, {}};
  run.fillings.reserve(call.size(1));
  for (size_t left = call.size(1); left > 0; left--) {
    const size_t number = block.size();
    run.fillings.push_back(readStep(block, number, static_cast<Operation>(block.size())));
  }
  mergeSteps(run);
  if (run.steps.empty()) {
    run.marks.push_back({0, queue.marker(waits)});
  } else {
    start(queue, run, waits, call.env);
  }

  // The table takes every event first: nothing can be made for a worker that is being terminated.
  std::vector<double> numbers;
  for (const auto& [number, event] : run.marks) {
    numbers.push_back(static_cast<double>(number));
    numbers.push_back(call.tables.events.add({queue.context(), event}));
  }
  auto array = Napi::Array::New(call.env, numbers.size());
  for (uint32_t i = 0; i < numbers.size(); i++) array.Set(i, numbers[i]);
  return array;
}

}  // namespace

void bindReplays(Exports& exports) {
  exports.add<record>("record");
  exports.add<replay>("replay");
}

}  // namespace sycl_node
