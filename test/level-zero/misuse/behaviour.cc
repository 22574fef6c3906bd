// These break no rule that the driver reports, and print what they see.
#include <dlfcn.h>
#include <sys/resource.h>

#include "../driver/hooks.h"
#include "fixture.h"

#define HOOK(name) reinterpret_cast<decltype(&name)>(dlsym(dlopen(getenv("ZE_TEST_DRIVER"), RTLD_NOW), #name))

static void printWhetherReordered(Fixture& f, bool hasBarrier) {
  int* memory = f.hostMemory();
  bool wasReordered = false;
  for (int i = 0; i < 40; i++) {
    ok(f.fill(memory, 1));
    if (hasBarrier) ok(zeCommandListAppendBarrier(f.list, nullptr, 0, nullptr));
    ok(f.fill(memory, 2));
    wasReordered |= f.read(memory) == 1;
  }
  puts(wasReordered ? "reordered" : "in order");
}

SCENARIO(unorderedCommands) {
  printWhetherReordered(f, false);
}

SCENARIO(orderedCommands) {
  printWhetherReordered(f, true);
}

SCENARIO(touchDeviceMemory) {
  const rlimit noCoreFile = {0, 0};
  setrlimit(RLIMIT_CORE, &noCoreFile);
  int* memory = f.deviceMemory();
  ok(f.launch(f.adder(memory)));
  f.finish();
  printf("%d\n", *memory);
}

SCENARIO(newMemory) {
  printf("%x %x\n", f.read(f.deviceMemory()), *f.hostMemory());
}

SCENARIO(manyLaunches) {
  int* memory = f.deviceMemory();
  const auto kernel = f.adder(memory);
  ok(f.fill(memory, 0));
  f.finish();
  for (int i = 0; i < 10000; i++) ok(f.launch(kernel));
  f.prepare(kernel, memory, 1000);
  printf("%d %d\n", f.read(memory), static_cast<int>(HOOK(zeTestCalls)("zeCommandListAppendLaunchKernel")));
}

SCENARIO(localMemoryAndOffset) {
  int* memory = f.hostMemory();
  for (int i = 0; i < 8; i++) memory[i] = i;
  const auto kernel = f.kernel("reverse");
  ok(zeKernelSetArgumentValue(kernel, 0, sizeof memory, &memory));
  ok(zeKernelSetArgumentValue(kernel, 1, 4 * sizeof(int), nullptr));
  ok(zeKernelSetGroupSize(kernel, 4, 1, 1));
  ok(zeKernelSetGlobalOffsetExp(kernel, 4, 0, 0));
  ok(f.launch(kernel));
  f.finish();
  for (int i = 0; i < 8; i++) printf("%d", memory[i]);
}

SCENARIO(declaredIndirectAccess) {
  int* holder = f.hostMemory();
  int* target = *reinterpret_cast<int**>(holder) = f.deviceMemory();
  const auto kernel = f.prepare(f.kernel("follow"), holder);
  ok(zeKernelSetIndirectAccess(kernel, ZE_KERNEL_INDIRECT_ACCESS_FLAG_DEVICE));
  ok(f.launch(kernel));
  printf("%d\n", f.read(target));
}

SCENARIO(printFromNativeBinary) {
  const uint32_t id = 5;
  const int value = 42;
  const void* values[] = {&value};
  const ze_module_constants_t constants = {1, &id, values};
  auto desc = f.moduleDesc(f.spirv);
  desc.pConstants = &constants;
  const auto original = f.build(desc);
  size_t size = 0;
  ok(zeModuleGetNativeBinary(original, &size, nullptr));
  std::string binary(size, '\0');
  ok(zeModuleGetNativeBinary(original, &size, reinterpret_cast<uint8_t*>(binary.data())));

  struct Item {
    char tag;
    alignas(8) float weights[2];
  };
  const auto loaded = f.build(f.moduleDesc(binary, ZE_MODULE_FORMAT_NATIVE));
  ok(f.launch(f.prepare(f.kernel("say", loaded), Item{3, {}}, nullptr)));
  f.finish();
}

SCENARIO(badModules) {
  ze_module_handle_t module;
  auto desc = f.moduleDesc(f.spirv, ZE_MODULE_FORMAT_NATIVE);
  if (zeModuleCreate(f.context, f.devices[0], &desc, &module, nullptr) ==
      ZE_RESULT_ERROR_INVALID_NATIVE_BINARY) {
    puts("foreign");
  }
  desc = f.moduleDesc(f.spirv);
  desc.pBuildFlags = "-ze-opt-disable -cl-mad-enable";
  ze_module_build_log_handle_t log;
  if (zeModuleCreate(f.context, f.devices[0], &desc, &module, &log) == ZE_RESULT_ERROR_MODULE_BUILD_FAILURE) {
    char text[100];
    size_t size = sizeof text;
    ok(zeModuleBuildLogGetString(log, &size, text));
    puts(text);
  }
}

SCENARIO(outOfMemory) {
  HOOK(zeTestInject)("out-of-memory", 1);
  HOOK(zeTestInject)("out-of-memory-append", 1);
  if (!f.deviceMemory()) puts("allocation");
  int* memory = f.deviceMemory();
  if (f.fill(memory, 1) == ZE_RESULT_ERROR_OUT_OF_DEVICE_MEMORY) puts("append");
  ok(f.fill(memory, 1));
}

SCENARIO(deviceLost) {
  int* memory = f.hostMemory();
  const auto never = f.event();
  const auto gate = f.block();
  ok(f.fill(memory, 1, sizeof(int), never));
  HOOK(zeTestInject)("device-lost", 1);
  ok(zeEventHostSignal(gate));
  for (const ze_result_t result :
       {zeEventHostSynchronize(never, UINT64_MAX), zeEventQueryStatus(never), f.fill(memory, 1),
        zeDeviceGetStatus(f.devices[0]), zeDeviceGetStatus(f.devices[1]), zeContextGetStatus(f.context)}) {
    printf("%s ", result == ZE_RESULT_ERROR_DEVICE_LOST ? "lost"
                  : result == ZE_RESULT_NOT_READY       ? "pending"
                                                        : "ok");
  }
  ok(zeEventDestroy(never));
  ok(zeMemFree(f.context, memory));
  ok(zeCommandListDestroy(f.list));
}

SCENARIO(cleanExit) {
  ok(zeCommandListDestroy(f.list));
  ok(zeContextDestroy(f.context));
  printf("%d\n", static_cast<int>(HOOK(zeTestLive)("context")));
  exit(0);
}
