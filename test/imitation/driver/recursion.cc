#include "recursion.h"

#include <map>
#include <set>
#include <sstream>

#include "core.h"

namespace imitation {
namespace {

using Callees = std::map<std::string, std::set<std::string>>;

std::string functionIn(const std::string& line) {
  const size_t start = line.find('@');
  return start == std::string::npos ? "" : line.substr(start + 1, line.find('(', start) - start - 1);
}

Callees calleesIn(const std::string& module) {
  Callees callees;
  std::istringstream lines(module);
  std::string caller;
  for (std::string line; std::getline(lines, line);) {
    if (line.rfind("define ", 0) == 0) caller = functionIn(line);
    if (line.rfind("  ", 0) == 0 && line.find(" call ") != std::string::npos)
      callees[caller].insert(functionIn(line));
  }
  return callees;
}

bool reaches(const Callees& callees, const std::string& from, const std::string& goal,
             std::set<std::string>& seen) {
  const auto found = callees.find(from);
  if (found == callees.end() || !seen.insert(from).second) return false;
  for (const std::string& callee : found->second) {
    if (callee == goal || reaches(callees, callee, goal, seen)) return true;
  }
  return false;
}

}  // namespace

void refuseRecursion(const std::string& module, std::string& log) {
  const Callees callees = calleesIn(module);
  for (const auto& [name, called] : callees) {
    std::set<std::string> seen;
    if (!reaches(callees, name, name, seen)) continue;
    log += "error: the function " + name + " is recursive\n";
    throw Refusal{CL_BUILD_PROGRAM_FAILURE};
  }
}

}  // namespace imitation
