import { lazy } from '../support/lazy.js';

/** Most programs never meet SPIR-V, so importing the library does not load it. */
export const spirv = lazy<typeof import('./spirv/index.js')>('program/spirv/index');
