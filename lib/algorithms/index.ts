// The public surface of 'sycl-node/algorithms', and nothing else.
export { copyIf } from './copy-if.js';
export { type GemmArguments, gemm } from './gemm.js';
export { type HistogramOptions, histogram } from './histogram.js';
export type { AlgorithmOptions, Data } from './operands.js';
export { type FoldOptions } from './operators.js';
export { reduce } from './reduce.js';
export { exclusiveScan, inclusiveScan } from './scan.js';
export { sort, sortByKey } from './sort.js';
