// The SYCL program whose kernels sycl-kernels.js calls. With DPC++, this makes a module of it:
//   icpx -fsycl -fsycl-device-only -fsycl-device-obj=spirv -fno-sycl-dead-args-optimization sycl-kernels.cpp
//   -o kernels.spv
#include <sycl/sycl.hpp>

class Saxpy;
class Ramp;

void saxpy(sycl::queue& q, size_t n, float* y, float a, const float* x) {
  q.parallel_for<Saxpy>(sycl::range<1>(n), [y, a, x](sycl::id<1> i) { y[i] += a * x[i]; });
}

void ramp(sycl::queue& q, sycl::buffer<int>& buffer, sycl::range<1> count, sycl::id<1> first, int step) {
  q.submit([&](sycl::handler& h) {
    sycl::accessor out(buffer, h, count, first);
    h.parallel_for<Ramp>(count, [out, step](sycl::id<1> i) { out[i] = step * static_cast<int>(i[0]); });
  });
}
