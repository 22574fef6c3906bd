#include "compiler.h"

#include <cstdlib>

#include "rewrite.h"
#include "tool.h"
#include "vendor.h"

namespace imitation {
namespace {

// PoCL 3 has no built-in functions for the generic address space, which clang always uses in OpenCL C 2.0. So
// that version is compiled as 3.0 without it, and a source that relies on it does not build.
int languageForClang(const Options& options) {
  return options.language == 200 ? 300 : options.language;
}

std::string withVersion(const std::string& source, const Options& options) {
  if (languageForClang(options) == options.language) return source;
  return "#undef __OPENCL_C_VERSION__\n#define __OPENCL_C_VERSION__ 200\n#line 1\n" + source;
}

std::vector<std::string> clangArguments(const Options& options) {
  const int language = languageForClang(options);
  // With __SPIR__ defined, clang's header would claim every optional feature.
  std::vector<std::string> arguments = wordsOf(
      "-x cl -target spir64 -U__SPIR__ -S -emit-llvm -O2 -Xclang -disable-llvm-passes -fgnu89-inline "
      "-cl-kernel-arg-info -fno-discard-value-names -D__IMAGE_SUPPORT__=1 -I.");
  arguments.push_back(languageOption(language));
  arguments.push_back("-D__OPENCL_VERSION__=" + std::to_string(vendor().version));
  std::string enabled = "-cl-ext=-all";
  for (const std::string& name :
       wordsOf(vendor().extensions + " " + (language == 300 ? vendor().features : ""))) {
    enabled += ",+" + name;
    arguments.push_back("-D" + name + "=1");
  }
  arguments.insert(arguments.end(), {"-Xclang", enabled});
  if (vendor().takesPtx) {
    arguments.insert(arguments.end(), {"-Dasm=__asm__", "-D__NV_CL_C_VERSION=" + std::to_string(language)});
  }
  const char* extra = getenv("IMITATION_CLANG_FLAGS");
  for (const std::string& flag : wordsOf(extra ? extra : "")) arguments.push_back(flag);
  arguments.insert(arguments.end(), options.forClang.begin(), options.forClang.end());
  return arguments;
}

}  // namespace

std::string compileSource(const std::string& source, const Options& options, std::string& log) {
  const std::string module =
      runTool("IMITATION_CLANG", clangArguments(options), {withVersion(source, options)}, log);
  return rewriteAsVendor(module, options, log);
}

std::string compileSpirv(const std::string& spirv, const Options& options, std::string& log) {
  const std::string bitcode =
      runTool("IMITATION_LLVM_SPIRV", {"-r", "--spirv-target-env=CL1.2"}, {spirv}, log);
  return rewriteAsVendor(runTool("IMITATION_LLVM_LINK", {"-S"}, {bitcode}, log), options, log);
}

std::string linkModules(const std::vector<std::string>& modules, std::string& log) {
  return modules.size() == 1 ? modules[0] : runTool("IMITATION_LLVM_LINK", {"-S"}, modules, log);
}

std::string assemble(const std::string& module, std::string& log) {
  return runTool("IMITATION_LLVM_LINK", {}, {module}, log);
}

std::string translateToSpirv(const std::string& bitcode, std::string& log) {
  return runTool("IMITATION_LLVM_SPIRV", {}, {bitcode}, log);
}

}  // namespace imitation
