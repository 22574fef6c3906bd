#include "tool.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <list>

#include "core.h"

namespace imitation {
namespace {

// Unlike a pipe it never fills up, and unlike a named file it leaves nothing behind.
class MemoryFile {
 public:
  explicit MemoryFile(const std::string& contents = "") : descriptor(memfd_create("build", MFD_CLOEXEC)) {
    const ssize_t written = pwrite(descriptor, contents.data(), contents.size(), 0);
    if (written != static_cast<ssize_t>(contents.size())) die("cannot make a temporary file");
  }
  MemoryFile(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor); }

  std::string path() const {
    return "/proc/" + std::to_string(getpid()) + "/fd/" + std::to_string(descriptor);
  }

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

std::string runTool(const char* variable, std::vector<std::string> arguments,
                    const std::vector<std::string>& inputs, std::string& log) {
  char* tool = getenv(variable);
  if (!tool) die(std::string(variable) + " is not set");
  const std::list<MemoryFile> files(inputs.begin(), inputs.end());
  const MemoryFile output, messages;
  arguments.insert(arguments.end(), {"-o", "-"});
  for (const MemoryFile& file : files)
    arguments.push_back(&file == &files.front() ? "/dev/stdin" : file.path());
  std::vector<char*> words = {tool};
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, files.front().descriptor, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages.descriptor, STDERR_FILENO);
  pid_t child;
  const int error = posix_spawn(&child, tool, &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error) die(std::string("cannot run ") + tool + ": " + strerror(error));

  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  log += messages.read();
  require(status == 0, CL_BUILD_PROGRAM_FAILURE);
  return output.read();
}

}  // namespace imitation
