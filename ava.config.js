// The other tests build OpenCL C, which the host device cannot run.
const isOnHost = process.env.ONEAPI_DEVICE_SELECTOR === 'host:*';

// These come out the same on every driver, or only repeat what the others try, so one run of them is enough.
const sameEverywhere = [
  'kernels/{host,refusals,toolchains,types}',
  'compiler/*',
  'program/preprocessor',
  'graph/invented-machines',
  'process/{declarations,self-test}',
  'mpi/launching',
  'docs',
  'examples',
];
const leftOut = process.env.DRIVER_TESTS_ONLY ? sameEverywhere.map((name) => `!test/${name}.test.js`) : [];

// What a driver does for a replay does not arise on the host device.
if (isOnHost) leftOut.push('!test/command-graphs/replay.test.js');
// These need an MPI.
if (!process.env.MPI) leftOut.push('!test/mpi/jobs.test.js');
// These need `scripts/with-driver like-…`.
if (!process.env.IMITATED_VENDOR) leftOut.push('!test/imitation/**');
// These need `scripts/with-driver intel-…`.
if (!process.env.INTEL_CAPTURE_LIBRARIES) leftOut.push('!test/intel/**');

// Wine is slow. Many of the others need a C compiler, clang, a module for Linux, or calls that Wine's OpenCL lacks.
const underWine = [
  'windows/*',
  'api/!(extra-arguments|interop|offsets)',
  'graph/copied-usm',
  'process/{cli,host-arrays,lifetime}',
  'program/building',
  'kernels/closures',
];

function chosenFiles() {
  if (process.platform === 'win32') return underWine.map((name) => `test/${name}.test.js`);
  return [
    isOnHost ? 'test/{algorithms,command-graphs,kernels,mpi}/*.test.js' : 'test/**/*.test.js',
    '!test/windows/**',
  ];
}

export default {
  files: [...chosenFiles(), ...leftOut],
  // Each file gets a process, and its tests take turns: traces and the collector are shared by a thread.
  workerThreads: false,
  serial: true,
  nodeArguments: ['--expose-gc'],
  // Emptied by each build of the library, and apart from the user's own.
  environmentVariables: {
    SYCL_NODE_VERIFY_IR: '1',
    SYCL_NODE_CACHE_DIR: process.env.SYCL_NODE_CACHE_DIR ?? `${process.cwd()}/out/cache`,
  },
  timeout: '5m',
};
