export const usage = `Usage: sycl-node COMMAND

  ls              list the devices, with the filter string that picks each
  doctor          show the loaders, drivers and capabilities, and run a kernel on each device
  doctor --full [TOPIC...] [--timeout SECONDS]
                  test and time each device for up to a minute or so, and print a report in Markdown
  inspect FILE [OPTIONS]
                  list the kernels and signatures of OpenCL C, SPIR-V or a saved binary
  compile FILE [-o OUT.spv] [OPTIONS]
                  compile OpenCL C to SPIR-V, with clang and llvm-spirv, and check it with spirv-val

Options for OpenCL C:
  -D NAME[=VALUE] define a macro
  -I FOLDER       search a folder for headers
  --no-validate   do not ask spirv-val about the SPIR-V that is made
  any other flag  for the compiler, such as -cl-std=CL2.0: clang in compile, the driver's in inspect`;

/** The command line itself is wrong. */
export class UsageError extends Error {}
