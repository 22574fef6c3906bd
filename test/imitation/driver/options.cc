#include "options.h"

#include <algorithm>
#include <cctype>

#include "vendor.h"

namespace imitation {
namespace {

const char* const passedOn =
    "-w -Werror -cl-single-precision-constant -cl-mad-enable -cl-no-signed-zeros "
    "-cl-unsafe-math-optimizations "
    "-cl-finite-math-only -cl-fast-relaxed-math";
const char* const ignored =
    "-g -cl-kernel-arg-info -cl-opt-disable -cl-denorms-are-zero -cl-strict-aliasing "
    "-cl-uniform-work-group-size "
    "-enable-link-options";

bool isAmong(const std::string& word, const char* list) {
  const auto words = wordsOf(list);
  return std::count(words.begin(), words.end(), word) > 0;
}

bool startsWith(const std::string& word, const char* start) {
  return word.rfind(start, 0) == 0;
}

// Double quotes keep spaces in a word.
std::vector<std::string> split(const std::string& text) {
  std::vector<std::string> words(1);
  bool isQuoted = false;
  for (const char character : text) {
    if (character == '"') {
      isQuoted = !isQuoted;
    } else if (isQuoted || !isspace(static_cast<unsigned char>(character))) {
      words.back() += character;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

// Zero unless the option is a -cl-std that the device has.
int languageOf(const std::string& word) {
  for (const int language : vendor().languages) {
    if (word == languageOption(language)) return language;
  }
  return 0;
}

}  // namespace

std::string languageOption(int language) {
  return "-cl-std=CL" + std::to_string(language / 100) + "." + std::to_string(language / 10 % 10);
}

Options::Options(const char* text, std::string& log) : language(std::min(vendor().version, 120)) {
  const auto words = split(text ? text : "");
  for (size_t i = 0; i < words.size(); i++) {
    const std::string& word = words[i];
    if ((word == "-D" || word == "-I") && i + 1 < words.size()) {
      forClang.push_back(word + words[++i]);
    } else if (startsWith(word, "-D") || startsWith(word, "-I") || isAmong(word, passedOn)) {
      forClang.push_back(word);
    } else if (languageOf(word)) {
      language = languageOf(word);
    } else if (word == "-cl-fp32-correctly-rounded-divide-sqrt" && vendor().canRoundDivision) {
      roundsDivision = true;
    } else if (word == "-create-library") {
      makesLibrary = true;
    } else if (!isAmong(word, ignored) &&
               !(startsWith(word, "-cl-nv-") && vendor().has("cl_nv_compiler_options"))) {
      log += "error: this device does not take the option " + word + "\n";
      throw Refusal{CL_INVALID_BUILD_OPTIONS};
    }
  }
}

}  // namespace imitation
