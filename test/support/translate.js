// Translates kernels for invented devices, with no driver.
import { translate } from '../../out/compiler/translate.js';

const gpu = {
  name: 'a GPU',
  hasDouble: true,
  hasAtomic64: true,
  hasSubGroups: true,
  losesSignInWidening: false,
  crashesOnInt8Selects: false,
  prefersContiguousChunks: false,
  lanes: 1,
  forcesVectors: false,
  subGroupSizes: [1, 32],
  driverSubGroupSizes: [32],
};

export const devices = {
  gpu,
  cpu: { ...gpu, name: 'a CPU', prefersContiguousChunks: true, lanes: 4, driverSubGroupSizes: [] },
};

/** A capture's type is an array's class, `{ local: Type }`, 'int', 'fraction' or 'sycl'. */
function captureType([name, type]) {
  const usual = { name, parent: -1, detail: '', width: 0, dimensions: 0, isReadOnly: false };
  if (type === 'sycl') return { ...usual, kind: 'builtin', detail: 'sycl' };
  if (typeof type === 'string') return { ...usual, kind: 'number', width: type === 'int' ? 0 : 3 };
  return {
    ...usual,
    kind: type.local ? 'local' : 'global',
    detail: (type.local ?? type).name,
    dimensions: 1,
  };
}

const noSurroundings = { canReadScopes: false, shadows: () => false, locate: () => undefined };

/** The translation, with `after` for the code after each step and `body` for the kernel function alone. */
export function translated(captures, kernel, { device = devices.cpu, ...launch } = {}) {
  const signature = {
    ...{ shape: 'plain', dimensions: 1, isLarge: false, sharesMemory: false, checksBounds: false },
    ...{ subGroupSize: 0, rows: 'even', hasGlobalFrames: false, hasCaptureList: true, ...launch },
    ...{ name: 'example', text: `${kernel}`, captures: Object.entries(captures).map(captureType), device },
  };
  const kernelIn = (text) => text.slice(text.indexOf('kernel void'));
  const after = {};
  const translation = translate(signature, noSurroundings, {
    verifies: true,
    dump: (step, text) => (after[step] = kernelIn(text)),
  });
  return { ...translation, after, body: kernelIn(translation.source) };
}
