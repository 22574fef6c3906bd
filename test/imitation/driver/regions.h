// The addresses that the driver has handed out. Any other address is ordinary host memory.
#pragma once

#include <memory>
#include <mutex>

#include "block.h"

namespace imitation {

class Region {
 public:
  enum class Kind {
    device,
    // Host memory that the device reaches directly.
    pinned,
    // Has a copy on each side; see migration.h.
    shared,
  };

  Region(Kind kind, char* start, size_t size, std::shared_ptr<Block> block)
      : kind(kind), start(start), size(size), block(std::move(block)) {}
  virtual ~Region() = default;

  // What the device uses for one of the region's addresses.
  char* onDevice(const void* address) const {
    return block->start + (static_cast<const char*>(address) - start);
  }
  // What a buffer's read or write uses for it.
  virtual char* forTransfers(const void* address) const { return onDevice(address); }
  virtual void migrateToDevice() {}
  // False if the region is not one that migrates.
  virtual bool migrateToHost() { return false; }

  const Kind kind;
  char* const start;
  const size_t size;
  const std::shared_ptr<Block> block;
};

void* addRegion(std::shared_ptr<Region> region);
// A region that is the whole of a block.
void* addRegion(Region::Kind kind, std::shared_ptr<Block> block);
// False if no region starts there.
bool removeRegion(const void* start);
std::shared_ptr<Region> regionAt(const void* address);

}  // namespace imitation
