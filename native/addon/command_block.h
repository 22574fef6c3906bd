// Reads a command out of the block of numbers that lib/backend/native/command-block.ts writes.
#pragma once

#include "environment.h"

namespace sycl_node {

enum class Operation { launch, copy, fill, prefetch, marker, advise, gap };

class CommandBlock {
 public:
  explicit CommandBlock(const Call& call)
      : next_(call.state.words), end_(next_ + call.state.wordCount), tables_(call.tables) {}

  size_t size() { return static_cast<size_t>(*take(1)); }

  template <class T>
  T& object() {
    return tables_.get<T>(size());
  }

  template <class T>
  Ref<T> share() {
    return tables_.share<T>(size());
  }

  void readWaits(WaitList& waits) {
    waits.resize(size());
    for (Event& event : waits) event = tables_.events.at(size()).event;
  }

  void readLaunch(Launch& launch) {
    launch.kernel = &object<Kernel>();
    launch.dimensions = static_cast<uint32_t>(size());
    for (auto* sizes : {&launch.offset, &launch.global, &launch.local}) {
      for (size_t& value : *sizes) value = size();
    }
    launch.arguments.resize(size());
    launch.reached.clear();
    for (Argument& argument : launch.arguments) {
      const size_t code = size();
      const bool hasPointers = code == pointerStructCode;
      argument = {hasPointers ? Argument::Type::value : static_cast<Argument::Type>(code), nullptr, nullptr,
                  size()};
      if (argument.type == Argument::Type::value) argument.value = bytes(argument.size);
      if (argument.type == Argument::Type::memory) argument.memory = &object<Memory>();
      for (size_t left = hasPointers ? size() : 0; left > 0; left--)
        launch.reached.push_back(&object<Memory>());
    }
  }

  Copy readCopy() {
    const Copy copy{place(), place(), size(), size(), size()};
    for (const Place& end : {copy.to, copy.from}) {
      const size_t lastRow = (copy.slices - 1) * end.slicePitch + (copy.rows - 1) * end.rowPitch;
      requireInside(*end.memory, end.offset + lastRow, copy.rowBytes);
      if (!end.memory->imageSize) continue;
      const size_t layer = end.memory->layerBytes();
      if (end.offset % layer != 0 || copy.rowBytes % layer != 0) throw std::logic_error("part of an image");
    }
    return copy;
  }

  Fill readFill() {
    Fill fill{&object<Memory>(), size(), size(), nullptr, size()};
    fill.pattern = bytes(fill.patternSize);
    requireInside(*fill.memory, fill.offset, fill.size);
    return fill;
  }

 private:
  // A value, and then the memory that it points at. The codes before it are those of Argument::Type.
  static constexpr size_t pointerStructCode = 4;

  const double* take(size_t words) {
    if (words > static_cast<size_t>(end_ - next_)) throw std::out_of_range("the command is cut short");
    return std::exchange(next_, next_ + words);
  }

  const void* bytes(size_t count) { return take((count + sizeof(double) - 1) / sizeof(double)); }

  Place place() { return {&object<Memory>(), size(), size(), size()}; }

  static void requireInside(const Memory& memory, size_t offset, size_t size) {
    if (offset > memory.size || size > memory.size - offset) throw std::out_of_range("outside the memory");
  }

  const double* next_;
  const double* end_;
  Tables& tables_;
};

}  // namespace sycl_node
