// The algorithms' peers in C and C++. Reads "name count" lines, and answers each with the seconds that it
// took.
#define CL_TARGET_OPENCL_VERSION 300
#include <cblas.h>
#include <clblast_c.h>
#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <boost/compute.hpp>
#include <chrono>
#include <cmath>
#include <iostream>
#include <map>
#include <numeric>
#include <thread>

namespace compute = boost::compute;

namespace {

compute::command_queue queue = compute::system::default_queue();

void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error(what);
}

template <class Work>
double secondsOf(Work work) {
  queue.finish();
  const auto start = std::chrono::steady_clock::now();
  work();
  queue.finish();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// The same values as algorithms.js makes.
std::vector<uint32_t> noise(size_t count) {
  std::vector<uint32_t> values(count);
  uint32_t state = 1;
  for (uint32_t& value : values) {
    state ^= state << 13;
    state ^= state >> 17;
    value = state ^= state << 5;
  }
  return values;
}

// Each work-item streams a block in the widest vectors, from `STREAMS` places at once.
const char* streamSource = R"(kernel void stream(global const float16* in, global float16* out, uint each) {
  global const float16* own = in + get_global_id(0) * each;
  float16 sums[4] = {0, 0, 0, 0};
  const uint part = each / STREAMS;
  for (uint i = 0; i < part; i += 4 / STREAMS) {
    #pragma unroll
    for (uint s = 0; s < 4; s++) sums[s] += own[s % STREAMS * part + i + s / STREAMS];
  }
  out[get_global_id(0)] = sums[0] + sums[1] + sums[2] + sums[3];
})";

double stream(size_t count, int streams, size_t perUnit) {
  static compute::vector<float> values(count, 0.25f, queue);
  static std::map<int, compute::kernel> kernels;
  const size_t items = perUnit * queue.get_device().compute_units();
  static compute::vector<float> sums(16 * 4096, queue.get_context());
  compute::kernel& kernel = kernels[streams];
  if (!kernel.get()) {
    const std::string options = "-DSTREAMS=" + std::to_string(streams);
    kernel = compute::program::build_with_source(streamSource, queue.get_context(), options)
                 .create_kernel("stream");
  }
  const auto each = static_cast<cl_uint>(count / 64 / items * 4);
  kernel.set_args(values, sums, each);
  std::vector<float> result(16 * items);
  const double seconds = secondsOf([&] {
    queue.enqueue_1d_range_kernel(kernel, 0, items, 1);
    compute::copy_n(sums.begin(), result.size(), result.begin(), queue);
  });
  require(std::accumulate(result.begin(), result.end(), 0.0) == 4.0 * each * items, "wrong stream");
  return seconds;
}

double boostSum(size_t count) {
  static compute::vector<float> values(count, 0.25f, queue);
  float sum = 0;
  const double seconds = secondsOf([&] { compute::reduce(values.begin(), values.end(), &sum, queue); });
  require(sum == count / 4.0f, "wrong sum");
  return seconds;
}

double boostScan(size_t count) {
  static const auto values = noise(count);
  static const uint32_t total = std::accumulate(values.begin(), values.end(), 0u);
  static compute::vector<uint32_t> input(values.begin(), values.end(), queue),
      output(count, queue.get_context());
  const double seconds =
      secondsOf([&] { compute::inclusive_scan(input.begin(), input.end(), output.begin(), queue); });
  require((output.end() - 1).read(queue) == total, "wrong scan");
  return seconds;
}

double boostSort(size_t count) {
  auto values = noise(count);
  compute::vector<uint32_t> keys(values.begin(), values.end(), queue);
  const double seconds = secondsOf([&] { compute::sort(keys.begin(), keys.end(), queue); });
  compute::copy(keys.begin(), keys.end(), values.begin(), queue);
  require(std::is_sorted(values.begin(), values.end()), "wrong sort");
  return seconds;
}

// VQSort has one thread. For more, each takes the keys between two sampled splitters, sorts them and puts
// them back.
void sortInParallel(std::vector<uint32_t>& keys, std::vector<std::vector<uint32_t>>& parts) {
  std::vector<uint32_t> sample(keys.begin(), keys.begin() + 4096);
  std::sort(sample.begin(), sample.end());
  const size_t threads = parts.size();
  const auto splitter = [&](size_t i) {
    return i == 0 ? 0 : i == threads ? 1ull << 32 : sample[i * sample.size() / threads];
  };
  const auto onEachThread = [&](auto work) {
    std::vector<std::thread> running;
    for (size_t own = 0; own < threads; own++) running.emplace_back(work, own);
    for (auto& thread : running) thread.join();
  };
  std::vector<size_t> counts(threads);
  onEachThread([&](size_t own) {
    const uint64_t low = splitter(own), width = splitter(own + 1) - low;
    uint32_t* part = parts[own].data();
    size_t count = 0;
    for (const uint32_t key : keys) {
      part[count] = key;
      count += key - low < width;
    }
    hwy::Sorter()(part, counts[own] = count, hwy::SortAscending());
  });
  onEachThread([&](size_t own) {
    const size_t start = std::accumulate(counts.begin(), counts.begin() + own, size_t{0});
    std::copy_n(parts[own].begin(), counts[own], keys.begin() + start);
  });
}

double vqsort(size_t count, bool isParallel) {
  static std::vector parts(std::thread::hardware_concurrency(), std::vector<uint32_t>(count + 1));
  auto keys = noise(count);
  const uint32_t checksum = std::accumulate(keys.begin(), keys.end(), 0u);
  const double seconds = secondsOf([&] {
    if (isParallel) return sortInParallel(keys, parts);
    hwy::Sorter()(keys.data(), count, hwy::SortAscending());
  });
  require(
      std::is_sorted(keys.begin(), keys.end()) && std::accumulate(keys.begin(), keys.end(), 0u) == checksum,
      "wrong sort");
  return seconds;
}

// `shape` is m, n and k, in four decimal digits each.
double sgemm(size_t shape, bool onClblast) {
  const size_t m = shape / 100000000, n = shape / 10000 % 10000, k = shape % 10000;
  std::vector<float> a(m * k, 0.5f), b(k * n, 2.0f), c(m * n);
  double seconds = 0;
  if (onClblast) {
    compute::vector<float> left(a, queue), right(b, queue), product(c, queue);
    auto multiply = [&] {
      const auto status = CLBlastSgemm(CLBlastLayoutRowMajor, CLBlastTransposeNo, CLBlastTransposeNo, m, n, k,
                                       1, left.get_buffer().get(), 0, k, right.get_buffer().get(), 0, n, 0,
                                       product.get_buffer().get(), 0, n, &queue.get(), nullptr);
      require(status == CLBlastSuccess, "CLBlastSgemm failed");
    };
    multiply();
    seconds = secondsOf(multiply);
    compute::copy(product.begin(), product.end(), c.begin(), queue);
  } else {
    auto multiply = [&] {
      cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, k, 1, a.data(), k, b.data(), n, 0,
                  c.data(), n);
    };
    multiply();
    seconds = secondsOf(multiply);
  }
  require(c.front() == k && c.back() == k, "wrong product");
  return seconds;
}

double run(const std::string& name, size_t count) {
  if (name.rfind("stream", 0) == 0) return stream(count, name[6] - '0', std::stoul(name.substr(8)));
  if (name == "sum") return boostSum(count);
  if (name == "scan") return boostScan(count);
  if (name == "sort") return boostSort(count);
  if (name.rfind("vqsort", 0) == 0) return vqsort(count, name != "vqsort");
  return sgemm(count, name == "clblast");
}

}  // namespace

int main() {
  std::cerr << "OpenBLAS runs its " << openblas_get_corename() << " kernel on " << openblas_get_num_threads()
            << " threads.\n";
  std::string name;
  for (size_t count = 0; std::cin >> name >> count;) std::cout << run(name, count) << std::endl;
}
