// One call of MPI on regions of the host's memory, from its start to its end.
//
// MPI is never given lengths that disagree: Open MPI 4.1 then writes past the end of the receiver. So a
// receive first looks at its message, and the ranks of a collective first compare their calls.
#pragma once

#include <chrono>
#include <map>

#include "../contract.h"
#include "library.h"

namespace sycl_node::mpi {

// Rows that lie apart go through a packed copy.
class Operand {
 public:
  Operand() = default;
  Operand(Ref<Memory> memory, const Place& place, const Extent& size);

  size_t bytes() const { return size_[0] * size_[1] * size_[2]; }
  // The present contents, in one piece.
  uint8_t* pack();
  void unpack();

 private:
  bool isContiguous() const { return size_[1] * size_[2] == 1; }
  template <class Visit>
  void forEachRow(Visit visit);

  Ref<Memory> memory_;
  Place place_{};
  Extent size_{0, 1, 1};
  Bytes packed_;
};

// Lets messages go on from their first stage in the order in which they started.
class Turns {
 public:
  // A rank and a tag.
  using Line = std::pair<int, int>;

  uint64_t join(Line line) { return lines_[line].joined++; }
  bool isNext(Line line, uint64_t ticket) const { return lines_.at(line).gone == ticket; }
  void leave(Line line);

 private:
  struct Counts {
    uint64_t joined = 0, gone = 0;
  };
  std::map<Line, Counts> lines_;
};

// In the order of lib/mpi/mpi-transport.ts. After the last, MPI makes no promise.
enum class Fault { none, tooLong, callsDiffer, lengthsDiffer, inLibrary };

// It must stay at one address from `start` on.
class Message {
 public:
  // Neither throws: a failure goes into `fault`.
  void start(Library&, Turns&);
  bool hasEnded(Library&, Turns&);

  // Whether moving it may take so long that the JS thread must not.
  bool isLarge() const { return input.bytes() + output.bytes() > (64 << 10); }

  double id = 0;
  std::chrono::steady_clock::time_point postedAt;
  // Its addresses are filled in from the operands.
  Exchange exchange{};
  Operand input, output;
  // Set where the output is only read: at a broadcast's root.
  bool keepsOutput = false;
  // Stands for a reduction's scalar and operator.
  uint32_t reducerNumber = 0;

  Fault fault = Fault::none;
  std::string libraryError;

 private:
  Turns::Line line() const;
  bool haveRequestsEnded(Library&);
  bool findMatch(Library&);
  void compareCalls();
  void move(Library&);
  template <class Work>
  bool attempt(Work work);

  // Set during the first stage.
  std::optional<uint64_t> ticket_;
  std::vector<Request> requests_;
  // Two facts and their complements. The greatest of each over all ranks is their own only if all agree.
  std::array<uint64_t, 4> facts_{};
  Bytes discarded_;
};

}  // namespace sycl_node::mpi
