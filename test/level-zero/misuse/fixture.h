// Short ways to make valid Level Zero objects, so that a scenario shows only what it does wrong.
#pragma once

#include <level_zero/ze_api.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>

inline void ok(ze_result_t result, int line = __builtin_LINE()) {
  if (result == ZE_RESULT_SUCCESS) return;
  fprintf(stderr, "Line %d failed with %#x\n", line, result);
  exit(3);
}

template <typename Desc>
Desc described(ze_structure_type_t type) {
  Desc desc = {};
  desc.stype = type;
  return desc;
}

struct Fixture {
  static constexpr uint32_t copyGroup = 0;
  static constexpr uint32_t computeGroup = 1;
  static constexpr size_t bytes = 64;

  ze_driver_handle_t driver;
  ze_device_handle_t devices[2];
  ze_context_handle_t context;
  ze_command_list_handle_t list;
  std::string spirv;

  explicit Fixture(const char* spirvPath) {
    std::ifstream file(spirvPath, std::ios::binary);
    spirv.assign(std::istreambuf_iterator<char>(file), {});
    ok(zeInit(0));
    uint32_t count = 1;
    ok(zeDriverGet(&count, &driver));
    count = 2;
    ok(zeDeviceGet(driver, &count, devices));
    moveToNewContext();
  }

  void moveToNewContext() {
    const auto desc = described<ze_context_desc_t>(ZE_STRUCTURE_TYPE_CONTEXT_DESC);
    ok(zeContextCreate(driver, &desc, &context));
    list = newList();
  }

  ze_command_list_handle_t newList(uint32_t ordinal = computeGroup, int device = 0) {
    auto desc = described<ze_command_queue_desc_t>(ZE_STRUCTURE_TYPE_COMMAND_QUEUE_DESC);
    desc.ordinal = ordinal;
    ze_command_list_handle_t made;
    ok(zeCommandListCreateImmediate(context, devices[device], &desc, &made));
    return made;
  }

  ze_command_list_handle_t regularList() {
    auto desc = described<ze_command_list_desc_t>(ZE_STRUCTURE_TYPE_COMMAND_LIST_DESC);
    desc.commandQueueGroupOrdinal = computeGroup;
    ze_command_list_handle_t made;
    ok(zeCommandListCreate(context, devices[0], &desc, &made));
    return made;
  }

  // On a new queue.
  ze_result_t execute(ze_command_list_handle_t regular, uint32_t ordinal = computeGroup) {
    auto desc = described<ze_command_queue_desc_t>(ZE_STRUCTURE_TYPE_COMMAND_QUEUE_DESC);
    desc.ordinal = ordinal;
    desc.mode = ZE_COMMAND_QUEUE_MODE_ASYNCHRONOUS;
    ze_command_queue_handle_t queue;
    ok(zeCommandQueueCreate(context, devices[0], &desc, &queue));
    return zeCommandQueueExecuteCommandLists(queue, 1, &regular, nullptr);
  }

  ze_event_pool_handle_t pool(ze_event_pool_flags_t flags = ZE_EVENT_POOL_FLAG_HOST_VISIBLE) {
    const ze_event_pool_desc_t desc = {ZE_STRUCTURE_TYPE_EVENT_POOL_DESC, nullptr, flags, 1};
    ze_event_pool_handle_t made;
    ok(zeEventPoolCreate(context, &desc, 0, nullptr, &made));
    return made;
  }

  ze_event_handle_t event(ze_event_pool_handle_t from = nullptr, uint32_t index = 0,
                          ze_event_scope_flags_t scope = ZE_EVENT_SCOPE_FLAG_HOST) {
    const ze_event_desc_t desc = {ZE_STRUCTURE_TYPE_EVENT_DESC, nullptr, index, scope, scope};
    ze_event_handle_t made = nullptr;
    zeEventCreate(from ? from : pool(), &desc, &made);
    return made;
  }

  // Keeps all later commands of the list pending until the returned event is signalled.
  ze_event_handle_t block() {
    ze_event_handle_t gate = event();
    ok(zeCommandListAppendWaitOnEvents(list, 1, &gate));
    return gate;
  }

  void finish() {
    const ze_event_handle_t done = event();
    ok(zeCommandListAppendBarrier(list, done, 0, nullptr));
    ok(zeEventHostSynchronize(done, UINT64_MAX));
  }

  int* deviceMemory(size_t size = bytes, int device = 0) {
    const auto desc = described<ze_device_mem_alloc_desc_t>(ZE_STRUCTURE_TYPE_DEVICE_MEM_ALLOC_DESC);
    void* made = nullptr;
    zeMemAllocDevice(context, &desc, size, 0, devices[device], &made);
    return static_cast<int*>(made);
  }

  int* hostMemory() {
    const auto desc = described<ze_host_mem_alloc_desc_t>(ZE_STRUCTURE_TYPE_HOST_MEM_ALLOC_DESC);
    void* made;
    ok(zeMemAllocHost(context, &desc, bytes, 0, &made));
    return static_cast<int*>(made);
  }

  ze_module_desc_t moduleDesc(const std::string& input,
                              ze_module_format_t format = ZE_MODULE_FORMAT_IL_SPIRV) {
    auto desc = described<ze_module_desc_t>(ZE_STRUCTURE_TYPE_MODULE_DESC);
    desc.format = format;
    desc.inputSize = input.size();
    desc.pInputModule = reinterpret_cast<const uint8_t*>(input.data());
    return desc;
  }

  ze_module_handle_t build(const ze_module_desc_t& desc) {
    ze_module_handle_t made;
    ok(zeModuleCreate(context, devices[0], &desc, &made, nullptr));
    return made;
  }

  ze_module_handle_t module() { return build(moduleDesc(spirv)); }

  ze_kernel_handle_t kernel(const char* name, ze_module_handle_t from = nullptr) {
    const ze_kernel_desc_t desc = {ZE_STRUCTURE_TYPE_KERNEL_DESC, nullptr, 0, name};
    ze_kernel_handle_t made;
    ok(zeKernelCreate(from ? from : module(), &desc, &made));
    return made;
  }

  template <typename... Values>
  ze_kernel_handle_t prepare(ze_kernel_handle_t kernel, Values... values) {
    uint32_t index = 0;
    (ok(zeKernelSetArgumentValue(kernel, index++, sizeof values, &values)), ...);
    ok(zeKernelSetGroupSize(kernel, 1, 1, 1));
    return kernel;
  }

  ze_kernel_handle_t adder(int* target) { return prepare(kernel("add"), target, 1); }

  ze_result_t launch(ze_kernel_handle_t kernel) {
    const ze_group_count_t one = {1, 1, 1};
    return zeCommandListAppendLaunchKernel(list, kernel, &one, nullptr, 0, nullptr);
  }

  ze_result_t copy(void* target, const void* source, size_t size = sizeof(int)) {
    return zeCommandListAppendMemoryCopy(list, target, source, size, nullptr, 0, nullptr);
  }

  ze_result_t fill(void* target, int value, size_t patternSize = sizeof(int),
                   ze_event_handle_t signal = nullptr) {
    const int pattern[] = {value, value};
    return zeCommandListAppendMemoryFill(list, target, pattern, patternSize, patternSize, signal, 0, nullptr);
  }

  int read(const int* source) {
    int value = 0;
    finish();
    ok(copy(&value, source));
    finish();
    return value;
  }
};

// SCENARIO defines a function that main.cc can run by name.
using Scenario = void (*)(Fixture&);
bool addScenario(const char* name, Scenario scenario);

#define SCENARIO(name)                                        \
  static void name(Fixture& f);                               \
  static const bool name##IsAdded = addScenario(#name, name); \
  static void name(Fixture& f)
