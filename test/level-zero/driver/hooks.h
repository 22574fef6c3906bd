// What the driver exports for tests, beside Level Zero itself.
#pragma once

#include <cstdint>

#pragma GCC visibility push(default)
extern "C" {

// How often a function has been called, by its "ze" name.
uint64_t zeTestCalls(const char* function);

// How many there are of "context", "list", "queue", "pool", "event", "memory", "module", "kernel" or "log".
// Else -1.
int64_t zeTestLive(const char* kind);

// How many copies Intel's driver would have made inside their appends, but for brief uploads.
uint64_t zeTestBlockingCopies();

// "out-of-memory": the next `count` allocations fail.
// "out-of-memory-append": the next `count` appends fail.
// "out-of-memory-later-append": one append, or execution of a list, fails after `count` more.
// "device-lost": root device 0 is lost once it has run `count` more commands.
void zeTestInject(const char* what, uint32_t count);
}
#pragma GCC visibility pop
