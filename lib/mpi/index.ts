// The public surface of `sycl-node/mpi`.
export { init } from './init.js';
export { type BufferRegion, type MessageData, type MessageOptions, World } from './world.js';
