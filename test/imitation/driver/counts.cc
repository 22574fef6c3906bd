#include "counts.h"

#include <unistd.h>

#include <atomic>
#include <cstdint>

namespace imitation {
namespace {

// test/support/imitation.js has the same order.
enum Count {
  uploads,
  uploadedBytes,
  downloads,
  downloadedBytes,
  blockedNanoseconds,
  blockedMainThreadNanoseconds,
  deviceBytesInHostMemory,
  countCount
};

std::atomic<uint64_t> totals[countCount];

}  // namespace

void countUpload(size_t bytes) {
  totals[uploads]++;
  totals[uploadedBytes] += bytes;
}

void countDownload(size_t bytes) {
  totals[downloads]++;
  totals[downloadedBytes] += bytes;
}

void countDeviceBytesInHostMemory(size_t bytes) {
  totals[deviceBytesInHostMemory] += bytes;
}

Blocked::~Blocked() {
  const auto held = std::chrono::nanoseconds(std::chrono::steady_clock::now() - start_).count();
  totals[blockedNanoseconds] += held;
  if (gettid() == getpid()) totals[blockedMainThreadNanoseconds] += held;
}

extern "C" double imitationCount(unsigned index) {
  return index < countCount ? totals[index].load() : -1.0;
}

}  // namespace imitation
