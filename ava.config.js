export default {
  files: ['test/**/*.test.js'],
  // Each file gets a process, and its tests take turns: traces and the collector are shared by a thread.
  workerThreads: false,
  serial: true,
  nodeArguments: ['--expose-gc'],
  timeout: '5m',
};
