// All that deals with SPIR-V. It loads on first use, through ../lazy-spirv.ts.
export { findTools } from '../tools.js';
export { compileToSpirv } from './compile.js';
export { flagsAfterSource, moduleFromSource } from './from-source.js';
export { checkRoute, linkModules, lower, vet } from './lower.js';
export { SpirvModule } from './module.js';
