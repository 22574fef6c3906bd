#include "arena.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace test_driver {
namespace {

constexpr size_t capacity = size_t{256} << 30;
constexpr size_t smallestReturnedBlock = 256 << 10;
// A change of protection takes longer the more memory is in use, so it gets a fixed share of the time.
constexpr int restPerProtection = 20;

void check(bool succeeded, const char* what) {
  if (succeeded) return;
  perror(what);
  abort();
}

char* mapFile(int file, int access) {
  void* start = mmap(nullptr, capacity, access, MAP_SHARED | MAP_NORESERVE, file, 0);
  check(start != MAP_FAILED, "Level Zero test driver: mmap");
  madvise(start, capacity, MADV_DONTDUMP);
  return static_cast<char*>(start);
}

int sizeClassOf(size_t size) {
  int sizeClass = 6;
  while ((size_t{1} << sizeClass) < size) sizeClass++;
  return sizeClass;
}

}  // namespace

Arena::Arena() {
  const int file = memfd_create("device memory", MFD_CLOEXEC);
  check(file >= 0 && ftruncate(file, capacity) == 0, "Level Zero test driver: memfd");
  visible_ = mapFile(file, PROT_NONE);
  backDoor_ = mapFile(file, PROT_READ | PROT_WRITE);
  close(file);
}

char* Arena::allocate(size_t size) {
  const int sizeClass = sizeClassOf(size);
  auto& blocks = freeBlocks_[sizeClass];
  if (!blocks.empty()) {
    char* block = blocks.front();
    blocks.pop_front();
    return block;
  }
  const size_t blockSize = size_t{1} << sizeClass;
  const size_t start = used_ + -reinterpret_cast<uintptr_t>(visible_ + used_) % blockSize;
  if (start + blockSize > capacity) return nullptr;
  used_ = start + blockSize;
  return visible_ + start;
}

void Arena::release(char* block, size_t size) {
  const int sizeClass = sizeClassOf(size);
  if (size >= smallestReturnedBlock) madvise(reachable(block), size_t{1} << sizeClass, MADV_REMOVE);
  freeBlocks_[sizeClass].push_back(block);
}

bool Arena::contains(const void* pointer) const {
  return reinterpret_cast<uintptr_t>(pointer) - reinterpret_cast<uintptr_t>(visible_) < capacity;
}

char* Arena::reachable(const void* pointer) const {
  char* address = static_cast<char*>(const_cast<void*>(pointer));
  return contains(pointer) ? backDoor_ + (address - visible_) : address;
}

void Arena::protect(int access) {
  check(mprotect(visible_, capacity, access) == 0, "Level Zero test driver: mprotect");
  isOpen_ = access != PROT_NONE;
}

void Arena::open() {
  if (!isOpen_) protect(PROT_READ | PROT_WRITE);
}

void Arena::closeIfDue() {
  if (!isOpen_) return;
  const auto start = Clock::now();
  if (start < closingTime_) return;
  protect(PROT_NONE);
  closingTime_ = start + (Clock::now() - start) * restPerProtection;
}

}  // namespace test_driver
