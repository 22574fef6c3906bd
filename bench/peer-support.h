// What the C peers share: checks of the driver's answers, and a clock.
#pragma once
#define CL_TARGET_OPENCL_VERSION 300
#include <CL/cl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static cl_int status;

static void require(int holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "%s: %s (status %d)\n", __BASE_FILE__, what, status);
  exit(1);
}

#define CHECK(call) require((status = (call)) == CL_SUCCESS, #call)

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}
