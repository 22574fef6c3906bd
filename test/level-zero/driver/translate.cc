#include "translate.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "spirv.h"

namespace test_driver {
namespace {

// Unlike a pipe it never fills up, and unlike a named file it leaves nothing behind.
class MemoryFile {
 public:
  explicit MemoryFile(const std::string& contents = "") : descriptor(memfd_create("build", MFD_CLOEXEC)) {
    if (pwrite(descriptor, contents.data(), contents.size(), 0) == static_cast<ssize_t>(contents.size()))
      return;
    close(descriptor);
    throw BuildError{"error: cannot make a temporary file"};
  }
  MemoryFile(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor); }

  std::string read() const {
    std::string contents;
    char block[16384];
    for (ssize_t count; (count = pread(descriptor, block, sizeof block, contents.size())) > 0;) {
      contents.append(block, count);
    }
    return contents;
  }

  const int descriptor;
};

}  // namespace

std::string translateToBitcode(const std::string& spirv) {
  const char* tool = getenv("ZE_TEST_LLVM_SPIRV");
  if (!tool) throw BuildError{"error: ZE_TEST_LLVM_SPIRV is not set"};
  const MemoryFile input(spirv), output, errors;
  const char* arguments[] = {tool, "-r", "--spirv-target-env=CL1.2", "/dev/stdin", "-o", "-", nullptr};

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.descriptor, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor, STDERR_FILENO);
  pid_t child;
  const int error = posix_spawn(&child, tool, &actions, nullptr, const_cast<char**>(arguments), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error) throw BuildError{std::string("error: cannot run ") + tool + ": " + strerror(error)};

  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0) throw BuildError{"error: the SPIR-V was rejected\n" + errors.read()};
  return output.read();
}

}  // namespace test_driver
