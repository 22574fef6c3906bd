// The calls that we make of MPI, behind one interface for both families of its binary interface.
// One thread at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "reducers.h"

namespace sycl_node::mpi {

struct World {
  int rank = 0, size = 0, localRank = 0, largestTag = 0;
};

enum class Call { send, receive, broadcast, allReduce, scatter, gather, allGather, barrier };

// One call on contiguous bytes. A broadcast has only an output.
struct Exchange {
  Call call;
  // The other rank, or the root.
  int peer;
  int tag;
  const uint8_t* input;
  uint8_t* output;
  // Of one rank's part.
  size_t bytes;
  Reducer reducer;
};

// Holds either family's MPI_Request.
using Request = intptr_t;

// A message that has arrived, and that only `receive` can take now.
struct Match {
  intptr_t handle;
  size_t bytes;
};

// A call that fails throws, with the library's own words.
class Library {
 public:
  // Throws if the file does not load, or is no MPI. `sharesSymbols` is for one that will be started.
  static std::unique_ptr<Library> open(const std::string& name, bool sharesSymbols);
  virtual ~Library() = default;

  virtual std::string version() = 0;
  // Both block until all ranks have called them, and must be called on one thread.
  virtual World initialize() = 0;
  virtual void finalize() = 0;

  // Adds the requests that together carry it out. It takes neither a receive nor a barrier.
  virtual void start(const Exchange&, std::vector<Request>&) = 0;
  virtual std::optional<Match> probe(int peer, int tag) = 0;
  virtual Request receive(const Match&, uint8_t* output) = 0;
  // Replaces each value by its greatest over all ranks. These have an order of their own, apart from
  // `start`'s.
  virtual Request startGreatest(uint64_t* values, size_t count) = 0;
  // Whether it has ended, after which it must not be tested again.
  virtual bool test(Request&) = 0;
};

}  // namespace sycl_node::mpi
