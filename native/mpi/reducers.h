// The named operators, as functions for MPI. Its own differ between libraries in overflow and for NaN.
#pragma once

#include <cstddef>

namespace sycl_node::mpi {

struct Reducer {
  // MPI's signature for a user's operator.
  void (*combine)(void* input, void* inOut, int* count, void* type);
  size_t elementBytes;
};

// The numbers are places in the lists of lib/mpi/reducers.ts.
Reducer reducerFor(size_t scalar, size_t operation);

// The maximum of uint64_t.
Reducer greatestOfWords();

}  // namespace sycl_node::mpi
