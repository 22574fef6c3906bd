#pragma once

#include <string>
#include <vector>

namespace imitation {

// The options of a build.
struct Options {
  // Refuses what the imitated driver would, and says why in the log.
  Options(const char* text, std::string& log);

  std::vector<std::string> forClang;
  int language;
  bool roundsDivision = false;
  bool makesLibrary = false;
};

// -cl-std=CL1.2 for 120.
std::string languageOption(int language);

}  // namespace imitation
