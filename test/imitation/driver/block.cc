#include "block.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "vendor.h"

namespace imitation {
namespace {

constexpr char junk = 0x5b;
constexpr size_t junkFileBytes = 4 << 20;
constexpr size_t smallestMapped = 256 << 10;
// Enough for OpenCL C's widest type, long16.
constexpr size_t alignment = 128;

std::atomic<cl_ulong> bytesInUse{0};

int makeJunkFile() {
  const int file = memfd_create("junk", MFD_CLOEXEC);
  const std::string contents(junkFileBytes, junk);
  if (write(file, contents.data(), junkFileBytes) != junkFileBytes) die("cannot make a temporary file");
  return file;
}

// A GPU's driver does not hold its caller to fill memory, so a large block maps one file of junk over and
// over.
char* mapJunk(size_t size) {
  static const int file = makeJunkFile();
  void* whole = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (whole == MAP_FAILED) return nullptr;
  char* start = static_cast<char*>(whole);
  for (size_t done = 0; done < size; done += junkFileBytes) {
    if (mmap(start + done, std::min(junkFileBytes, size - done), PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, file, 0) == MAP_FAILED) {
      munmap(start, size);
      return nullptr;
    }
  }
  return start;
}

char* allocateJunk(size_t size) {
  void* start = nullptr;
  if (posix_memalign(&start, alignment, size) != 0) return nullptr;
  return static_cast<char*>(memset(start, junk, size));
}

char* allocate(size_t size) {
  require(size > 0 && size <= vendor().maxAllocationBytes, CL_INVALID_BUFFER_SIZE);
  const bool fits = (bytesInUse += size) <= vendor().globalBytes;
  char* start = !fits ? nullptr : size < smallestMapped ? allocateJunk(size) : mapJunk(size);
  if (!start) bytesInUse -= size;
  require(start, CL_MEM_OBJECT_ALLOCATION_FAILURE);
  return start;
}

}  // namespace

Block::Block(size_t size) : size(size), start(allocate(size)) {}

Block::~Block() {
  if (size < smallestMapped) {
    free(start);
  } else if (munmap(start, size) != 0) {
    die("cannot unmap a block");
  }
  bytesInUse -= size;
}

}  // namespace imitation
