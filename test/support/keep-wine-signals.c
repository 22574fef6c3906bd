// Preloaded into Wine. When PoCL compiles, its LLVM takes over signals that Wine needs: Wine ends a process's
// other threads with SIGQUIT, which then kills the process. A Windows program cannot reach those handlers to
// put them back.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <string.h>

int sigaction(int number, const struct sigaction* wanted, struct sigaction* before) {
  int (*next)(int, const struct sigaction*, struct sigaction*) = dlsym(RTLD_NEXT, "sigaction");
  Dl_info caller;
  const int isFromLlvm = dladdr(__builtin_return_address(0), &caller) && strstr(caller.dli_fname, "libLLVM");
  return next(number, isFromLlvm ? NULL : wanted, before);
}
