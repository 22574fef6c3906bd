export const usage = `Usage: sycl-node COMMAND

  ls              list the devices, with the filter string that picks each
  doctor          show the loaders, drivers and capabilities, and run a kernel on each device
  doctor --full [TOPIC...] [--timeout SECONDS]
                  test and time each device for up to a minute or so, and print a report in Markdown
  inspect FILE    list the kernels and signatures of OpenCL C, SPIR-V or a saved binary
  compile FILE [-o OUT.spv] [-D NAME=VALUE] [-I FOLDER] [clang's flags]
                  compile OpenCL C to SPIR-V, with clang and llvm-spirv`;

/** The command line itself is wrong. */
export class UsageError extends Error {}
