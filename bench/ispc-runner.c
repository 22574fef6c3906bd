// Runs a kernel of vector-twins.ispc on every core. Threads take chunks as they become free, as PoCL's do.
#include <omp.h>

typedef void Twin(int begin, int end, void** arrays, const double* numbers);

void run(Twin* twin, int count, int step, void** arrays, const double* numbers) {
  const int chunks = 32 * omp_get_max_threads();
  const int chunk = ((count + chunks - 1) / chunks + step - 1) / step * step;
#pragma omp parallel for schedule(dynamic)
  for (int begin = 0; begin < count; begin += chunk) {
    twin(begin, begin + chunk < count ? begin + chunk : count, arrays, numbers);
  }
}
