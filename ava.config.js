export default {
  files: ['test/**/*.test.js'],
  // Each file gets a process, and its tests take turns: traces and the collector are shared by a thread.
  workerThreads: false,
  serial: true,
  nodeArguments: ['--expose-gc'],
  // Emptied by each build of the library, and apart from the user's own.
  environmentVariables: {
    SYCL_NODE_CACHE_DIR: process.env.SYCL_NODE_CACHE_DIR ?? `${process.cwd()}/out/cache`,
  },
  timeout: '5m',
};
