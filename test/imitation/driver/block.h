#pragma once

#include <cstddef>

namespace imitation {

// New memory, full of junk. It counts against the device's size, and a request beyond that is refused.
class Block {
 public:
  explicit Block(size_t size);
  Block(const Block&) = delete;
  ~Block();

  const size_t size;
  char* const start;
};

}  // namespace imitation
