// MPI fixes its functions but not its handles and constants. These are those of the two families.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "../support/library.h"

namespace sycl_node::mpi {

inline void* requireSymbol(void* library, const char* name) {
  void* symbol = findSymbol(library, name);
  if (!symbol) throw std::runtime_error(std::string("it lacks ") + name + ", which MPI 3 has");
  return symbol;
}

template <class Handle>
struct Constants {
  Handle world, errorsReturn, noInfo, byte;
  // Of 1, 2, 4 and 8 bytes.
  Handle unsignedTypes[4];
  intptr_t inPlace;
  int splitByMachine, largestTagKey;
};

// Open MPI's handles are the addresses of its variables.
inline Constants<void*> openMpiConstants(void* library) {
  auto address = [&](const char* name) { return requireSymbol(library, name); };
  Constants<void*> constants{};
  constants.world = address("ompi_mpi_comm_world");
  constants.errorsReturn = address("ompi_mpi_errors_return");
  constants.noInfo = address("ompi_mpi_info_null");
  constants.byte = address("ompi_mpi_byte");
  constants.unsignedTypes[0] = address("ompi_mpi_uint8_t");
  constants.unsignedTypes[1] = address("ompi_mpi_uint16_t");
  constants.unsignedTypes[2] = address("ompi_mpi_uint32_t");
  constants.unsignedTypes[3] = address("ompi_mpi_uint64_t");
  constants.inPlace = 1;
  constants.splitByMachine = 0;
  constants.largestTagKey = 0;
  return constants;
}

// MPICH's are integers. Intel's, Cray's and MVAPICH's libraries have the same.
inline Constants<int> mpichConstants() {
  Constants<int> constants{};
  constants.world = 0x44000000;
  constants.errorsReturn = 0x54000001;
  constants.noInfo = 0x1c000000;
  constants.byte = 0x4c00010d;
  constants.unsignedTypes[0] = 0x4c00013b;
  constants.unsignedTypes[1] = 0x4c00023c;
  constants.unsignedTypes[2] = 0x4c00043d;
  constants.unsignedTypes[3] = 0x4c00083e;
  constants.inPlace = -1;
  constants.splitByMachine = 1;
  constants.largestTagKey = 0x64400001;
  return constants;
}

// These are the same in both, or large enough for both.
constexpr int threadSerialized = 2;
constexpr size_t longestText = 8192;
struct Status {
  intptr_t words[8];
};

}  // namespace sycl_node::mpi
