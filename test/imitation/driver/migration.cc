#include "migration.h"

#include <signal.h>
#include <sys/mman.h>

#include <cstring>

#include "core.h"
#include "counts.h"

namespace imitation {
namespace {

// The first handler that this one replaced. A later one may itself pass faults on to this one.
struct sigaction firstHandler;

void onFault(int number, siginfo_t* details, void* context) {
  const auto region = details->si_code > 0 ? regionAt(details->si_addr) : nullptr;
  if (region && region->migrateToHost()) return;
  if (firstHandler.sa_flags & SA_SIGINFO) return firstHandler.sa_sigaction(number, details, context);
  signal(number, SIG_DFL);
  raise(number);
}

// The real driver also puts its handler back at each migration.
void handleFaults() {
  static std::once_flag once;
  std::call_once(once, [] { sigaction(SIGSEGV, nullptr, &firstHandler); });
  struct sigaction action = {};
  action.sa_sigaction = onFault;
  action.sa_flags = SA_SIGINFO;
  if (sigaction(SIGSEGV, &action, nullptr) != 0) die("cannot handle page faults");
}

class Mapping {
 public:
  Mapping(void* start, size_t size) : start(static_cast<char*>(start)), size_(size) {
    require(start != MAP_FAILED, CL_OUT_OF_HOST_MEMORY);
  }
  Mapping(const Mapping&) = delete;
  ~Mapping() { munmap(start, size_); }

  char* const start;

 private:
  const size_t size_;
};

class MigratingRegion : public Region {
 public:
  MigratingRegion(std::unique_ptr<Mapping> host, std::shared_ptr<Block> device)
      : Region(Kind::shared, host->start, device->size, device),
        host_(std::move(host)),
        alwaysOpen_(mremap(start, 0, size, MREMAP_MAYMOVE), size) {
    memcpy(start, block->start, std::min(size, junkBytes));
  }

  // The host's copy, even while it is shut and out of date (Context::tryGetExistingSvmAllocation).
  char* forTransfers(const void* address) const override {
    return alwaysOpen_.start + (static_cast<const char*>(address) - start);
  }

  void migrateToDevice() override {
    const std::lock_guard lock(mutex_);
    if (isOnDevice_) return;
    const Blocked blocked;
    handleFaults();
    protect(PROT_NONE);
    memcpy(block->start, alwaysOpen_.start, size);
    countUpload(size);
    isOnDevice_ = true;
  }

  bool migrateToHost() override {
    const std::lock_guard lock(mutex_);
    if (!isOnDevice_) return true;
    const Blocked blocked;
    memcpy(alwaysOpen_.start, block->start, size);
    protect(PROT_READ | PROT_WRITE);
    countDownload(size);
    isOnDevice_ = false;
    return true;
  }

 private:
  // Filling more of the host's copy would make allocating slow.
  static constexpr size_t junkBytes = 1 << 20;

  void protect(int access) {
    if (mprotect(start, size, access) != 0) die("cannot protect shared memory");
  }

  const std::unique_ptr<Mapping> host_;
  // A second view of the host's pages, so that no other thread sees them half copied.
  const Mapping alwaysOpen_;
  std::mutex mutex_;
  bool isOnDevice_ = false;
};

}  // namespace

std::shared_ptr<Region> makeMigratingRegion(size_t size) {
  auto device = std::make_shared<Block>(size);
  void* host = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return std::make_shared<MigratingRegion>(std::make_unique<Mapping>(host, size), std::move(device));
}

}  // namespace imitation
