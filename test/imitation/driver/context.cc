// Contexts, queues, events and samplers, which need little more than their devices translated.
#include "platform.h"
#include "vendor.h"

using namespace imitation;

cl_context clCreateContext(const cl_context_properties*, cl_uint count, const cl_device_id* devices,
                           void (*notify)(const char*, const void*, size_t, void*), void* data,
                           cl_int* error) {
  return resultOf(error, [&] {
    require(devices && count > 0, CL_INVALID_VALUE);
    const Devices under = poclDevicesUnder({devices, devices + count});
    const auto pocl = ask<cl_context_properties>(POCL(clGetDeviceInfo), under[0], CL_DEVICE_PLATFORM);
    const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM, pocl, 0};
    return create(POCL(clCreateContext), properties, count, under.data(), notify, data);
  });
}

cl_int clGetContextInfo(cl_context context, cl_context_info name, size_t room, void* value, size_t* size) {
  const Answer answer{room, value, size};
  const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM,
                                              reinterpret_cast<cl_context_properties>(platform()), 0};
  if (name == CL_CONTEXT_PROPERTIES) return answer(properties);
  if (name == CL_CONTEXT_DEVICES) return statusOf([&] { check(answer(devicesOf(context))); });
  return POCL(clGetContextInfo)(context, name, room, value, size);
}

cl_command_queue clCreateCommandQueue(cl_context context, cl_device_id device,
                                      cl_command_queue_properties properties, cl_int* error) {
  return resultOf(error, [&] {
    const bool isOutOfOrder = properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE;
    require(!isOutOfOrder || vendor().runsOutOfOrder, CL_INVALID_QUEUE_PROPERTIES);
    return create(POCL(clCreateCommandQueue), context, poclDevicesUnder({device})[0], properties);
  });
}

cl_command_queue clCreateCommandQueueWithProperties(cl_context context, cl_device_id device,
                                                    const cl_queue_properties* list, cl_int* error) {
  const bool hasFlags = list && list[0] == CL_QUEUE_PROPERTIES;
  return clCreateCommandQueue(context, device, hasFlags ? list[1] : 0, error);
}

cl_int clGetCommandQueueInfo(cl_command_queue queue, cl_command_queue_info name, size_t room, void* value,
                             size_t* size) {
  if (name != CL_QUEUE_DEVICE) return POCL(clGetCommandQueueInfo)(queue, name, room, value, size);
  return statusOf([&] {
    check(Answer{room, value, size}(deviceOver(ask<cl_device_id>(POCL(clGetCommandQueueInfo), queue, name))));
  });
}

cl_event clCreateUserEvent(cl_context context, cl_int* error) {
  return resultOf(error, [&] { return create(POCL(clCreateUserEvent), context); });
}

cl_sampler clCreateSampler(cl_context context, cl_bool normalized, cl_addressing_mode addressing,
                           cl_filter_mode filter, cl_int* error) {
  return resultOf(error,
                  [&] { return create(POCL(clCreateSampler), context, normalized, addressing, filter); });
}

cl_int clEnqueueMarkerWithWaitList(cl_command_queue queue, cl_uint count, const cl_event* waits,
                                   cl_event* event) {
  return statusOf([&] { enqueue({count, waits, event}, POCL(clEnqueueMarkerWithWaitList), queue); });
}

cl_int clEnqueueBarrierWithWaitList(cl_command_queue queue, cl_uint count, const cl_event* waits,
                                    cl_event* event) {
  return statusOf([&] { enqueue({count, waits, event}, POCL(clEnqueueBarrierWithWaitList), queue); });
}
