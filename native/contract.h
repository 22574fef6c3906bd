// What a backend implements. Nothing here knows JavaScript or a SYCL rule.
//
// Threads: an object belongs to one JS thread, except where a method says otherwise.
// Owners: an object holds a shared_ptr to whatever it needs, so they may be dropped in any order.
// The caller keeps what a command uses alive until the command ends.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace sycl_node {

using Bytes = std::vector<uint8_t>;
template <class T>
using Ref = std::shared_ptr<T>;

// A driver call that failed. `code` is the driver's own name for the failure.
class DriverError : public std::runtime_error {
 public:
  DriverError(const std::string& call, std::string code)
      : std::runtime_error(call + " failed with " + code), code(std::move(code)) {}
  std::string code;
};

enum class Kind {
  any,
  platform,
  device,
  context,
  queue,
  memory,
  program,
  kernel,
  event,
  job,
  exposure,
  sampler,
  recording
};

class Object : public std::enable_shared_from_this<Object> {
 public:
  static constexpr Kind tag = Kind::any;

  explicit Object(Kind kind) : kind(kind) {}
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  // The driver's handle, borrowed.
  virtual void* native() const { return nullptr; }

  // The raw answer to one of the backend's info queries; nothing if the driver does not know it.
  // Some queries are about a device, or about the item at an index.
  virtual std::optional<Bytes> query(uint32_t /*name*/, const Object* /*device*/, uint32_t /*index*/) const {
    return std::nullopt;
  }

  // For one that was adopted: the driver's object is now destroyed with it. Drivers that count references
  // have no use for this.
  virtual void takeOwnership() {}

  const Kind kind;

 protected:
  template <class T>
  Ref<T> self() {
    return std::static_pointer_cast<T>(shared_from_this());
  }
};

template <Kind kindOfObject>
class Tagged : public Object {
 public:
  static constexpr Kind tag = kindOfObject;
  Tagged() : Object(tag) {}
};

// The width comes first.
using Extent = std::array<size_t, 3>;

// Memory has an address, or else is an opaque driver object that native() returns.
class Memory : public Tagged<Kind::memory> {
 public:
  Memory(void* address, size_t size, bool hostCanAccess)
      : address(static_cast<uint8_t*>(address)), size(size), hostCanAccess(hostCanAccess) {}
  void* native() const override { return address; }

  // A kernel-ready view of opaque memory from an offset that the device accepts.
  virtual Ref<Memory> slice(size_t /*offset*/, size_t /*size*/) {
    throw std::logic_error("this memory cannot be sliced");
  }

  uint8_t* const address;
  const size_t size;
  const bool hostCanAccess;
  // Set for an image, which is copied only in whole layers, to or from the host's memory. An array's layers
  // are its next dimension.
  std::optional<Extent> imageSize;
  // That dimension, or 0 for an image that is no array.
  size_t layerAxis = 0;

  size_t layerBytes() const { return layerAxis ? size / (*imageSize)[layerAxis] : size; }

  // The origin and the size of the layers that some of an image's bytes are.
  std::pair<Extent, Extent> layersAt(size_t offset, size_t bytes) const {
    Extent origin{}, extent = *imageSize;
    if (layerAxis) {
      origin[layerAxis] = offset / layerBytes();
      extent[layerAxis] = bytes / layerBytes();
    }
    return {origin, extent};
  }
};

// A sampler's native() is what a kernel is given.
class Sampler : public Tagged<Kind::sampler> {};

struct ImageRequest {
  // The driver's own numbers. OpenCL: the channels' order and type. Level Zero: their layout and type, and
  // which channels there are.
  std::array<uint32_t, 3> format;
  uint32_t dimensions;
  Extent size;
  size_t bytes;
  // 0 for an image that is no array.
  size_t layers;

  void describe(Memory& image) const {
    image.imageSize = size;
    if (layers == 0) return;
    image.layerAxis = dimensions;
    image.imageSize->at(dimensions) = layers;
  }
};

struct SamplerRequest {
  uint32_t addressing, filtering;  // The driver's own numbers.
  bool isNormalized;
};

class Kernel : public Tagged<Kind::kernel> {};

class Device : public Tagged<Kind::device> {
 public:
  virtual std::vector<Ref<Device>> partition(const std::vector<intptr_t>& properties) = 0;
};

class Program : public Tagged<Kind::program> {
 public:
  virtual Ref<Kernel> createKernel(const std::string& name) = 0;
  // May compile, so it is callable from any thread.
  virtual Bytes binary(const Device& device) = 0;
};

struct BuildRequest {
  enum class Input { source, intermediate, binaries, objects };
  Input input = Input::source;
  std::vector<Bytes> payloads;        // One; for binaries, one for each device.
  std::vector<Ref<Program>> objects;  // Compiled programs to link.
  std::vector<Ref<Device>> devices;
  std::string options;
  bool compileOnly = false;
};

// A command's event. Whoever receives one gives it back to Context::releaseEvent.
using Event = void*;

// An event that is shared with other code.
class HeldEvent : public Tagged<Kind::event> {
 public:
  // The same event as a command's, to be followed to its end.
  virtual Event follow() = 0;
  // Completes one that came from Context::createSignal.
  virtual void signal() = 0;
};

// What Context::eventStatus returns; a failure is negative.
enum Status : int32_t { complete = 0, running = 1, submitted = 2 };

// One end of a copy: rows of bytes, in slices.
struct Place {
  const Memory* memory;
  size_t offset, rowPitch, slicePitch;
};

struct Copy {
  Place to, from;
  size_t rowBytes, rows, slices;
};

struct Fill {
  const Memory* memory;
  size_t offset, size;
  const void* pattern;
  size_t patternSize;
};

struct Argument {
  enum class Type { value, memory, local, null };
  Type type;
  const void* value;
  const Memory* memory;
  size_t size;  // For memory, the offset into it.
};

// Sizes are in the driver's order: the first dimension is contiguous. A local size of 0 is left open.
struct Launch {
  Kernel* kernel;
  uint32_t dimensions;
  std::array<size_t, 3> offset, global, local;
  std::vector<Argument> arguments;
  // What the kernel reaches through pointers inside its values.
  std::vector<const Memory*> reached;
};

using WaitList = std::vector<Event>;

class Context;
struct Replay;

// Each command starts without a further call, once the events that it waits for are complete.
class Queue : public Tagged<Kind::queue> {
 public:
  virtual Context& context() const = 0;
  virtual Event launch(const Launch&, const WaitList&) = 0;
  virtual Event copy(const Copy&, const WaitList&) = 0;
  virtual Event fill(const Fill&, const WaitList&) = 0;
  virtual Event prefetch(const Memory&, size_t offset, size_t size, const WaitList&) = 0;
  // `advice` is the driver's own number.
  virtual Event advise(const Memory&, size_t /*offset*/, size_t /*size*/, uint32_t /*advice*/,
                       const WaitList& waits) {
    return marker(waits);
  }
  // With an empty list, completes after everything that was enqueued before.
  virtual Event marker(const WaitList&) = 0;
  // Starts the steps, each after the one before. If it throws, none is left running. See recording.h.
  virtual void replay(Replay&, const WaitList&) = 0;
  // From now on, other code uses the driver's queue too.
  virtual void expectForeignCalls() {}
};

enum class Storage { buffer, coarseShared, fineShared, unifiedDevice, unifiedHost, unifiedShared };

// A driver's object that other code made, with its devices for drivers that cannot be asked about them.
struct Foreign {
  void* handle;
  std::vector<Ref<Device>> devices;
};

class Context : public Tagged<Kind::context> {
 public:
  virtual Ref<Queue> createQueue(Ref<Device>, bool outOfOrder, bool profiling) = 0;
  virtual Ref<Memory> allocate(Storage, size_t size, const Device&) = 0;
  virtual Ref<Memory> createImage(const ImageRequest&, const Device&) = 0;
  virtual Ref<Sampler> createSampler(const SamplerRequest&, const Device&) = 0;
  // The driver's own list, if it has one.
  virtual Bytes imageFormats(uint32_t /*dimensions*/, bool /*isArray*/) { return {}; }
  // Lets kernels work on host memory in place.
  virtual Ref<Memory> share(Ref<Memory> /*host*/) { throw std::logic_error("host memory cannot be shared"); }
  // Any thread. Fills `log` whether it succeeds or throws.
  virtual Ref<Program> build(const BuildRequest&, std::string& log) = 0;

  // Wraps a queue, memory, program, kernel or event that other code made.
  virtual Ref<Object> adopt(Kind, const Foreign&) = 0;
  virtual Ref<HeldEvent> hold(Event) = 0;
  virtual Ref<HeldEvent> createSignal() = 0;
  // From now on, other code on this thread calls the driver too.
  virtual void expectForeignCalls() {}

  virtual int32_t eventStatus(Event) = 0;
  // Any thread. Returns the final status.
  virtual int32_t waitForEvent(Event) = 0;
  // Calls `ended` at most once, on any thread, when the status is worth asking for again.
  virtual void watchEvent(Event, std::function<void()> ended) = 0;
  // When the command was submitted, started and ended, in nanoseconds.
  virtual std::array<uint64_t, 3> eventTimes(Event) = 0;
  // Any thread. The command need not have ended.
  virtual void releaseEvent(Event) noexcept = 0;
  virtual std::string statusName(int32_t status) const = 0;
};

class Platform : public Tagged<Kind::platform> {
 public:
  virtual std::vector<Ref<Device>> devices() = 0;
  virtual Ref<Context> createContext(const std::vector<Ref<Device>>&) = 0;
  // Wraps a sub-device or context that other code made.
  virtual Ref<Object> adopt(Kind, const Foreign&) = 0;
};

struct Discovery {
  std::string library;  // The loader that was opened; empty if none.
  std::string problem;  // Why there are no platforms.
  std::vector<Ref<Platform>> platforms;
};

}  // namespace sycl_node
