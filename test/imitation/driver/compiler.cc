#include "compiler.h"

#include <cstdlib>

#include "rewrite.h"
#include "tool.h"
#include "vendor.h"

namespace imitation {
namespace {

std::vector<std::string> clangArguments(const Options& options) {
  const int language = options.language;
  std::vector<std::string> arguments = wordsOf(
      "-x cl -target spir64 -S -emit-llvm -O2 -Xclang -disable-llvm-passes -fgnu89-inline "
      "-cl-kernel-arg-info "
      "-fno-discard-value-names -D__IMAGE_SUPPORT__=1 -I.");
  arguments.push_back("-cl-std=CL" + std::to_string(language / 100) + "." +
                      std::to_string(language / 10 % 10));
  arguments.push_back("-D__OPENCL_VERSION__=" + std::to_string(vendor().version));
  std::string enabled = "-cl-ext=-all";
  for (const std::string& name : wordsOf(vendor().extensions + " " + vendor().features))
    enabled += ",+" + name;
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
  return rewriteAsVendor(runTool("IMITATION_CLANG", clangArguments(options), {source}, log), options, log);
}

std::string compileSpirv(const std::string& spirv, const Options& options, std::string& log) {
  const std::string bitcode =
      runTool("IMITATION_LLVM_SPIRV", {"-r", "--spirv-target-env=CL1.2"}, {spirv}, log);
  return rewriteAsVendor(runTool("IMITATION_LLVM_LINK", {"-S"}, {bitcode}, log), options, log);
}

std::string linkModules(const std::vector<std::string>& modules, std::string& log) {
  return runTool("IMITATION_LLVM_LINK", {}, modules, log);
}

std::string translateToSpirv(const std::string& bitcode, std::string& log) {
  return runTool("IMITATION_LLVM_SPIRV", {"--preserve-ocl-kernel-arg-type-metadata-through-string"},
                 {bitcode}, log);
}

}  // namespace imitation
