#pragma once

#include <string>
#include <vector>

namespace imitation {

// Runs the program that an environment variable names, with a file for each input, and returns its output.
// Its messages are added to `log`, and if it fails the build is refused.
std::string runTool(const char* variable, std::vector<std::string> arguments,
                    const std::vector<std::string>& inputs, std::string& log);

}  // namespace imitation
