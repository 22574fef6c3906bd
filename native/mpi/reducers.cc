#include "reducers.h"

#include <cmath>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <stdexcept>
#include <type_traits>

namespace sycl_node::mpi {
namespace {

enum Operation { plus, multiplies, minimum, maximum, bitAnd, bitOr, bitXor, logicalAnd, logicalOr };

// As Math.min: a NaN wins, and -0 is less than 0. So the order of the ranks does not matter.
template <class T>
T least(T a, T b) {
  if constexpr (std::is_floating_point_v<T>) {
    if (std::isnan(a) || (a == b && std::signbit(a))) return a;
  }
  return a < b ? a : b;
}

template <class T>
T greatest(T a, T b) {
  if constexpr (std::is_floating_point_v<T>) return -least(-a, -b);
  return a > b ? a : b;
}

template <class T, Operation operation>
T apply(T a, T b) {
  // Unsigned arithmetic wraps.
  using Wide = std::conditional_t<std::is_integral_v<T>, uint64_t, T>;
  if constexpr (operation == plus) return static_cast<T>(Wide(a) + Wide(b));
  if constexpr (operation == multiplies) return static_cast<T>(Wide(a) * Wide(b));
  if constexpr (operation == minimum) return least(a, b);
  if constexpr (operation == maximum) return greatest(a, b);
  if constexpr (std::is_integral_v<T>) {
    if constexpr (operation == bitAnd) return a & b;
    if constexpr (operation == bitOr) return a | b;
    if constexpr (operation == bitXor) return a ^ b;
  }
  return operation == logicalAnd ? a && b : a || b;
}

// A reinterpreted buffer's elements need not be aligned.
template <class T, Operation operation>
void combine(void* input, void* inOut, int* count, void*) {
  const auto* from = static_cast<const char*>(input);
  auto* to = static_cast<char*>(inOut);
  const size_t bytes = *count * sizeof(T);
  for (size_t at = 0; at < bytes; at += sizeof(T)) {
    T a, b;
    std::memcpy(&a, from + at, sizeof a);
    std::memcpy(&b, to + at, sizeof b);
    b = apply<T, operation>(a, b);
    std::memcpy(to + at, &b, sizeof b);
  }
}

template <class T>
Reducer reducerOf(size_t operation) {
  constexpr decltype(Reducer::combine) functions[] = {
      combine<T, plus>,    combine<T, multiplies>, combine<T, minimum>,
      combine<T, maximum>, combine<T, bitAnd>,     combine<T, bitOr>,
      combine<T, bitXor>,  combine<T, logicalAnd>, combine<T, logicalOr>};
  if (operation >= std::size(functions)) throw std::out_of_range("no such operator");
  return {functions[operation], sizeof(T)};
}

}  // namespace

Reducer greatestOfWords() {
  return reducerOf<uint64_t>(maximum);
}

Reducer reducerFor(size_t scalar, size_t operation) {
  constexpr Reducer (*byScalar[])(size_t) = {
      reducerOf<int8_t>,   reducerOf<uint8_t>, reducerOf<int16_t>,  reducerOf<uint16_t>, reducerOf<int32_t>,
      reducerOf<uint32_t>, reducerOf<int64_t>, reducerOf<uint64_t>, reducerOf<float>,    reducerOf<double>};
  if (scalar >= std::size(byScalar)) throw std::out_of_range("no such scalar");
  return byScalar[scalar](operation);
}

}  // namespace sycl_node::mpi
