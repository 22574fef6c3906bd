#pragma once

namespace sycl_node::mpi {

// Call before a library of MPI is opened. As UCX 1.13 loads, it grows the heap by a page and shrinks it
// again, whether or not it grew. In a few of a hundred Node processes V8's code lies right above the heap,
// which then loses a page that is in use. This turns UCX's memory hooks off in such a process.
void protectHeapFromUcx();

}  // namespace sycl_node::mpi
