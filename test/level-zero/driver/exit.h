// What happens when the process ends.
#pragma once

namespace test_driver {

void watchForExit();

// While one of these lives, exit() must not take LLVM apart.
struct BuildInProgress {
  BuildInProgress();
  BuildInProgress(const BuildInProgress&) = delete;
  ~BuildInProgress();
};

}  // namespace test_driver
