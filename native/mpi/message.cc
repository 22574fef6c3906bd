#include "message.h"

#include <cstring>

namespace sycl_node::mpi {

Operand::Operand(Ref<Memory> memory, const Place& place, const Extent& size)
    : memory_(std::move(memory)), place_(place), size_(size) {
  const size_t end =
      place.offset + (size[2] - 1) * place.slicePitch + (size[1] - 1) * place.rowPitch + size[0];
  if (!memory_->hostCanAccess || end > memory_->size) throw std::out_of_range("outside the host's memory");
}

template <class Visit>
void Operand::forEachRow(Visit visit) {
  uint8_t* packed = packed_.data();
  for (size_t slice = 0; slice < size_[2]; slice++) {
    for (size_t row = 0; row < size_[1]; row++, packed += size_[0]) {
      visit(memory_->address + place_.offset + slice * place_.slicePitch + row * place_.rowPitch, packed);
    }
  }
}

uint8_t* Operand::pack() {
  if (isContiguous()) return memory_ ? memory_->address + place_.offset : nullptr;
  packed_.resize(bytes());
  forEachRow([&](const uint8_t* row, uint8_t* packed) { std::memcpy(packed, row, size_[0]); });
  return packed_.data();
}

void Operand::unpack() {
  if (isContiguous()) return;
  forEachRow([&](uint8_t* row, const uint8_t* packed) { std::memcpy(row, packed, size_[0]); });
}

void Turns::leave(Line line) {
  Counts& counts = lines_.at(line);
  if (++counts.gone == counts.joined) lines_.erase(line);
}

Turns::Line Message::line() const {
  constexpr Turns::Line ofCollectives{-1, 0};
  return exchange.call == Call::receive ? Turns::Line{exchange.peer, exchange.tag} : ofCollectives;
}

// A failure ends the message, and soon the job.
template <class Work>
bool Message::attempt(Work work) {
  try {
    return work();
  } catch (const std::exception& failure) {
    fault = Fault::inLibrary;
    libraryError = failure.what();
    return true;
  }
}

void Message::move(Library& library) {
  exchange.input = input.pack();
  exchange.output = output.pack();
  library.start(exchange, requests_);
}

void Message::start(Library& library, Turns& turns) {
  attempt([&] {
    if (exchange.call == Call::send) {
      move(library);
      return false;
    }
    ticket_ = turns.join(line());
    if (exchange.call == Call::receive) return false;
    const uint64_t call =
        uint64_t(exchange.call) << 56 | uint64_t{reducerNumber} << 32 | uint32_t(exchange.peer);
    facts_ = {call, ~call, exchange.bytes, ~uint64_t{exchange.bytes}};
    requests_.push_back(library.startGreatest(facts_.data(), facts_.size()));
    return false;
  });
}

bool Message::haveRequestsEnded(Library& library) {
  while (!requests_.empty() && library.test(requests_.back())) requests_.pop_back();
  return requests_.empty();
}

// Starts to receive, if the message has come.
bool Message::findMatch(Library& library) {
  const std::optional<Match> match = library.probe(exchange.peer, exchange.tag);
  if (!match) return false;
  if (match->bytes > exchange.bytes) {
    fault = Fault::tooLong;
    discarded_.resize(match->bytes);
  }
  // Packing keeps what a shorter message does not replace.
  requests_.push_back(library.receive(*match, fault == Fault::none ? output.pack() : discarded_.data()));
  return true;
}

void Message::compareCalls() {
  if (facts_[2] != ~facts_[3]) fault = Fault::lengthsDiffer;
  if (facts_[0] != ~facts_[1]) fault = Fault::callsDiffer;
}

bool Message::hasEnded(Library& library, Turns& turns) {
  return fault == Fault::inLibrary || attempt([&] {
           if (ticket_) {
             if (!turns.isNext(line(), *ticket_)) return false;
             if (exchange.call == Call::receive) {
               if (!findMatch(library)) return false;
             } else {
               if (!haveRequestsEnded(library)) return false;
               compareCalls();
               // The comparison was a barrier already.
               if (fault == Fault::none && exchange.call != Call::barrier) move(library);
             }
             turns.leave(line());
             ticket_.reset();
           }
           if (!haveRequestsEnded(library)) return false;
           if (fault == Fault::none && !keepsOutput) output.unpack();
           return true;
         });
}

}  // namespace sycl_node::mpi
