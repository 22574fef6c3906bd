#include "regions.h"

#include <functional>
#include <map>

#include "core.h"

namespace imitation {
namespace {

// The handler of page faults takes this lock, so nothing may touch a caller's memory while holding it.
struct Regions {
  std::mutex mutex;
  std::map<const void*, std::shared_ptr<Region>, std::greater<>> byStart;
};

}  // namespace

void* addRegion(std::shared_ptr<Region> region) {
  auto& [mutex, byStart] = immortal<Regions>();
  const std::lock_guard lock(mutex);
  byStart[region->start] = region;
  return region->start;
}

void* addRegion(Region::Kind kind, std::shared_ptr<Block> block) {
  return addRegion(std::make_shared<Region>(kind, block->start, block->size, block));
}

bool removeRegion(const void* start) {
  auto& [mutex, byStart] = immortal<Regions>();
  std::unique_lock lock(mutex);
  const auto removed = byStart.extract(start);
  lock.unlock();
  return !removed.empty();
}

std::shared_ptr<Region> regionAt(const void* address) {
  auto& [mutex, byStart] = immortal<Regions>();
  const std::lock_guard lock(mutex);
  const auto below = byStart.lower_bound(address);
  if (below == byStart.end()) return nullptr;
  const auto& region = below->second;
  return address < region->start + region->size ? region : nullptr;
}

}  // namespace imitation
