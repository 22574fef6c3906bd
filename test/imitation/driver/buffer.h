// What the imitation keeps beside each of PoCL's buffers.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "block.h"
#include "core.h"

namespace imitation {

struct Buffer {
  struct Mapped {
    size_t offset, size;
    bool isWritten;
  };

  cl_mem_flags flags = 0;
  size_t size = 0;
  bool isOnHost = false;
  // Null if the device works in the caller's memory.
  std::shared_ptr<Block> block;
  // Where kernels find the bytes.
  char* onDevice = nullptr;
  // The caller's memory, with CL_MEM_USE_HOST_PTR.
  char* given = nullptr;

  std::mutex mutex;
  // What a map returns, if there is no `given` and the bytes are not in host memory already.
  std::unique_ptr<Block> shadow;
  std::multimap<void*, Mapped> maps;
};

// Null for an image.
std::shared_ptr<Buffer> findBuffer(cl_mem memory);

}  // namespace imitation
