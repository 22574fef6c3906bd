#include "core.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iterator>
#include <sstream>

namespace imitation {

void die(const std::string& problem) {
  fprintf(stderr, "The imitation driver cannot go on: %s\n", problem.c_str());
  abort();
}

cl_int Answer::bytes(const void* start, size_t count) const {
  if (value && room < count) return CL_INVALID_VALUE;
  if (value && count > 0) memcpy(value, start, count);
  if (size) *size = count;
  return CL_SUCCESS;
}

std::vector<std::string> wordsOf(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

}  // namespace imitation
