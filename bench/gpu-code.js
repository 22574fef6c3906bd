// The machine code of TypeScript kernels, as they are translated for a GPU, beside that of their twins in OpenCL C.
import { readFileSync } from 'node:fs';

import * as sycl from 'sycl-node';

import { flagsFor, traitsOf } from '../out/runtime/jit/device-traits.js';
import { translated } from '../test/support/translate.js';
import { gpus } from './gpu-code-compilers.js';
import { scanOfGroup, sumOfGroup } from './group-kernels.js';
import { here, report } from './harness.js';
import { casesOn } from './lambda-cases.js';

/** A local accessor does not tell its type, which in these cases is that of the output. */
function captureTypeOf(value, output) {
  if (typeof value === 'number') return Number.isInteger(value) ? 'int' : 'fraction';
  return value instanceof sycl.LocalAccessor ? { local: output.constructor } : value.constructor;
}

function lambdaCases() {
  const queue = new sycl.Queue(sycl.filterSelector('host'));
  return Object.entries(casesOn(queue)).map(([title, make]) => {
    const { twin, range, captures, more, output, kernel } = make();
    queue.submit((h) => void Object.assign(captures, more?.(h)));
    const types = Object.fromEntries(
      Object.entries(captures).map(([name, value]) => [name, captureTypeOf(value, captures[output])]),
    );
    const launch =
      range instanceof sycl.NdRange
        ? { shape: 'groups', dimensions: range.globalRange.dimensions }
        : { shape: 'plain', dimensions: [range].flat().length };
    return { title, kernel, types, launch, file: 'lambda-kernels.cl', twins: [twin] };
  });
}

const groupCase = (title, kernel, stem) => ({
  title,
  kernel,
  types: { values: Float32Array, output: Float32Array },
  launch: { shape: 'groups', dimensions: 1 },
  file: 'gpu-code-twins.cl',
  twins: [`${stem}ByBuiltIn`, `${stem}ByHand`],
});

const cases = [
  ...lambdaCases(),
  groupCase('`reduceOverGroup`', sumOfGroup, 'sum'),
  groupCase('`inclusiveScanOverGroup`', scanOfGroup, 'scan'),
];

/** The shortest of the twins, each as it is written and with `restrict` on its global pointers. */
function bestTwin({ compile }, { file, twins }, flags) {
  const written = readFileSync(here(file), 'utf8');
  const restricted = written.replace(/global [\w ]+\*/g, '$& restrict');
  const sources = new Set(
    [written, restricted].flatMap((text) => ['0', '1'].map((way) => text.replaceAll('DOWNWARDS', way))),
  );
  const programs = Array.from(sources, (source, n) => compile(`${twins[0]}-twin${n}`, source, flags));
  const all = programs.flatMap((kernels) => twins.map((name) => kernels.get(name)));
  return all.reduce((best, other) => (other.instructions < best.instructions ? other : best));
}

for (const [gpuName, gpu] of Object.entries(gpus)) {
  const faults = { ours: 0, twins: 0, kernels: 0 };
  for (const each of cases) {
    const { title, kernel, types, launch } = each;
    const device = traitsOf(gpu.device);
    const { source, main, laterFeatures } = translated({ ...types, sycl: 'sycl' }, kernel, {
      device,
      ...launch,
    });
    const flags = flagsFor(gpu.device, laterFeatures);
    const ours = gpu.compile(each.twins[0], source, flags).get(main.name);
    const twin = bestTwin(gpu, each, flags);
    // A narrower kernel would need more threads for the same work.
    const ratio = ours.instructions / ours.lanes / (twin.instructions / twin.lanes);
    report(
      `${title}, for ${gpuName}`,
      `${ours.instructions} instructions`,
      `OpenCL C ${twin.instructions}`,
      ratio,
      {
        atMost: 1.15,
        table: 'gpus',
      },
    );
    const isFaulty = ({ spilledBytes, doubles }) => spilledBytes > 0 || doubles > 0;
    faults.ours += Number(isFaulty(ours));
    faults.twins += Number(isFaulty(twin));
    faults.kernels += Number(ours.spilledBytes > twin.spilledBytes || ours.doubles > twin.doubles);
  }
  report(
    `Kernels that spill or use doubles where the twin does not, for ${gpuName}`,
    `${faults.ours} of ${cases.length} do either`,
    `OpenCL C ${faults.twins}`,
    faults.kernels,
    { atMost: 0, unit: 'kernels', table: 'gpus' },
  );
}
