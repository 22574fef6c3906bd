// The passes between lowering and emitting, in their order. Each keeps what the kernel computes.
import { emit } from '../emit/function.js';
import type { Form } from '../form.js';
import { hasBarrier } from '../groups/phases.js';
import type { Expression, IrFunction, Statement } from '../ir/nodes.js';
import { findFault } from '../ir/verify.js';
import type { Parameters } from '../parameters.js';
import type { Inspection, Signature } from '../signature.js';
import { convergeBarriers } from './converge-barriers.js';
import { cutAtBarriers } from './cut-at-barriers.js';
import { expandItems } from './expand-items.js';
import { guardConditionals } from './guard-conditionals.js';
import { keepInRegisters } from './keep-in-registers.js';
import { narrowAddresses } from './narrow-addresses.js';
import { narrowBarriers } from './narrow-barriers.js';
import { narrowIndices } from './narrow-indices.js';
import { narrowOperations } from './narrow-operations.js';
import { preventInt8Narrowing } from './prevent-int8-narrowing.js';
import { roundDivisions } from './round-divisions.js';
import { sealStores } from './seal-stores.js';
import { spellOutWidening } from './spell-out-widening.js';
import { threadJumps } from './thread-jumps.js';
import { tidy } from './tidy.js';
import { unrollFieldLoops } from './unroll-field-loops.js';
import { vectorize } from './vectorize.js';

/** One kernel function on its way through the passes. */
export interface Unit {
  readonly kernel: IrFunction;
  readonly signature: Signature;
  readonly form: Form;
  readonly parameters: Parameters;
  /** See `Schedule`. */
  frameBytes: number;
}

interface Pass {
  readonly name: string;
  readonly appliesTo?: (unit: Unit) => boolean;
  /** Gives the new body, unless it changes the old one in place. */
  readonly run: (body: Statement[], unit: Unit) => Statement[] | void;
}

const isVector = ({ form }: Unit): boolean => form.lanes > 1;
const ownsLoops = ({ form }: Unit): boolean => form.ownsLoops;
const isFused = ({ signature }: Unit): boolean => signature.fusedAs !== undefined;

const passes: readonly Pass[] = [
  {
    name: 'seal-stores',
    appliesTo: isFused,
    run(body, { parameters }) {
      const plans = parameters.plansByVariable;
      const zero = (): Expression => parameters.get('zero', 'zero', 'int');
      sealStores(body, (node) => plans.get(node)?.source === 'memory', zero);
    },
  },
  {
    name: 'keep-in-registers',
    appliesTo: isFused,
    run(body, { form, parameters, signature: { captures } }) {
      const temporaries = [...parameters.plansByVariable].flatMap(([pointer, { source, capture }]) =>
        source === 'memory' && captures[capture]?.isTemporary ? pointer : [],
      );
      return keepInRegisters(body, temporaries, form.lanes > 1);
    },
  },
  { name: 'tidy', run: (body) => tidy(body) },
  { name: 'narrow-indices', run: narrowIndices },
  {
    name: 'round-divisions',
    appliesTo: ({ signature }) => signature.device.dividesRoughly,
    run: roundDivisions,
  },
  {
    name: 'spell-out-widening',
    appliesTo: ({ signature }) => signature.device.losesSignInWidening,
    run: spellOutWidening,
  },
  {
    name: 'prevent-int8-narrowing',
    appliesTo: ({ signature }) => signature.device.crashesOnInt8Selects,
    run: preventInt8Narrowing,
  },
  {
    name: 'converge-barriers',
    appliesTo: ({ form, signature, kernel }) =>
      !form.ownsLoops &&
      signature.shape === 'groups' &&
      (signature.checksBounds || (form.subGroups === 'emulated' && form.subGroupSize > 1)) &&
      hasBarrier(kernel.body),
    run: (body, { parameters }) =>
      tidy(convergeBarriers(body, () => parameters.get('vote', 'scratch', 'int', { space: 'local' }))),
  },
  {
    name: 'narrow-barriers',
    appliesTo: ({ signature: { device, checksBounds }, kernel }) =>
      !device.prefersContiguousChunks && !checksBounds && hasBarrier(kernel.body),
    run: narrowBarriers,
  },
  {
    name: 'narrow-addresses',
    appliesTo: ({ signature }) => !signature.device.prefersContiguousChunks && !signature.isLarge,
    run: narrowAddresses,
  },
  {
    name: 'thread-jumps',
    appliesTo: ({ form, kernel }) => form.lanes > 1 && !hasBarrier(kernel.body),
    run: threadJumps,
  },
  { name: 'unroll-field-loops', appliesTo: isVector, run: unrollFieldLoops },
  { name: 'narrow-operations', appliesTo: isVector, run: narrowOperations },
  { name: 'guard-conditionals', appliesTo: isVector, run: guardConditionals },
  {
    name: 'vectorize',
    appliesTo: isVector,
    run(body, { form: { lanes, subGroups, subGroupSize }, signature: { device, isLarge, shape, fusedAs } }) {
      // The estimate would blame the user's code for the loops that emulate a sub-group.
      const emulates = subGroups === 'emulated' && subGroupSize > 1;
      const isForced = device.forcesVectors || fusedAs === 'vector';
      const policy = {
        mustPay: !isForced && !emulates,
        mayResize: shape === 'plain',
        needsFullCopy: fusedAs !== undefined,
      };
      return tidy(vectorize(body, { lanes, isLarge, hasDouble: device.hasDouble }, policy));
    },
  },
  {
    name: 'cut-at-barriers',
    appliesTo: (unit) => ownsLoops(unit) && unit.signature.shape === 'groups' && hasBarrier(unit.kernel.body),
    run(body, unit) {
      const space = unit.signature.hasGlobalFrames ? 'global' : 'local';
      const cut = cutAtBarriers(body, () => unit.parameters.get('frames', 'frames', 'ulong', { space }));
      unit.frameBytes = cut.frameBytes;
      return tidy(cut.body);
    },
  },
  { name: 'expand-items', appliesTo: ownsLoops, run: expandItems },
];

function inspect(step: string, { kernel, parameters }: Unit, { verifies, dump }: Inspection): void {
  dump?.(step, emit([{ ...kernel, parameters: parameters.all }]));
  const fault = verifies ? findFault(kernel, parameters.all) : undefined;
  if (fault) throw new Error(`After the step '${step}', ${fault}.`);
}

export function runPasses(unit: Unit, inspection: Inspection): void {
  const { kernel } = unit;
  inspect('lower', unit, inspection);
  for (const { name, appliesTo, run } of passes) {
    if (appliesTo && !appliesTo(unit)) continue;
    kernel.body = run(kernel.body, unit) ?? kernel.body;
    inspect(name, unit, inspection);
  }
}
