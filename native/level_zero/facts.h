#pragma once

#include <cstdio>
#include <string>
#include <type_traits>

#include "../contract.h"

namespace sycl_node::level_zero {

// The answer to any query of this backend: one JSON object, so that JavaScript need know no struct's layout.
class Facts {
 public:
  template <class T>
  Facts& add(const char* name, const T& value) {
    json_ += json_.empty() ? "{" : ",";
    write(std::string(name));
    json_ += ":";
    write(value);
    return *this;
  }

  Bytes bytes() const {
    const std::string whole = json_ + "}";
    return {whole.begin(), whole.end()};
  }

 private:
  void write(uint64_t number) { json_ += std::to_string(number); }

  void write(const std::string& text) {
    json_ += '"';
    for (const char character : text) {
      if (static_cast<unsigned char>(character) >= ' ' && character != '"' && character != '\\') {
        json_ += character;
        continue;
      }
      char escape[8];
      std::snprintf(escape, sizeof escape, "\\u%04x", character);
      json_ += escape;
    }
    json_ += '"';
  }

  template <class T>
  void write(const std::vector<T>& items) {
    json_ += "[";
    for (const T& item : items) {
      if (&item != items.data()) json_ += ",";
      write(item);
    }
    json_ += "]";
  }

  std::string json_;
};

// A driver's text field, which need not end in a zero if it is full.
template <size_t size>
std::string textOf(const char (&field)[size]) {
  const std::string whole(field, size);
  return whole.substr(0, whole.find('\0'));
}

}  // namespace sycl_node::level_zero
