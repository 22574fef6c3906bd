// Usage: misuse KERNELS.spv SCENARIO
#include <map>

#include "fixture.h"

static std::map<std::string, Scenario>& scenarios() {
  static std::map<std::string, Scenario> all;
  return all;
}

bool addScenario(const char* name, Scenario scenario) {
  return scenarios().emplace(name, scenario).second;
}

int main(int, char** arguments) {
  Fixture fixture(arguments[1]);
  scenarios().at(arguments[2])(fixture);
  // Scenarios do not clean up, and with any status but zero the driver does not mind.
  return 10;
}
