#pragma once

#include <string>

#include "../contract.h"

namespace sycl_node {

// Opens a backend's loader at the first call, and gives what came of that ever after.
template <void (*openLoader)(const std::string&, Discovery&)>
Discovery openLoaderOnce(const std::string& library) {
  // Never destroyed: a worker may look for devices while the process exits.
  static const Discovery& loader = *[&] {
    auto* outcome = new Discovery;
    openLoader(library, *outcome);
    return outcome;
  }();
  return loader;
}

}  // namespace sycl_node
