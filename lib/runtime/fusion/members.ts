// The kernels and fills that can be part of a fused kernel.
import type { Footprint } from '../../compiler/fusion/footprint.js';
import type { Surroundings } from '../../compiler/surroundings.js';
import { footprintOf } from '../../compiler/translate.js';
import { productOf } from '../../support/sizes.js';
import { surroundingsOf } from '../jit/surroundings.js';
import type { Variant } from '../jit/variant.js';
import type { RecordedKernel } from '../launches/recorded-kernel.js';
import type { GraphNode } from '../submit/graph-node.js';
import { type Touches, touchesOf } from './touches.js';

export interface Member {
  readonly node: GraphNode;
  readonly kernel: RecordedKernel;
  readonly footprint: Footprint;
  readonly touches: Touches;
  /** The only form in which it rounds as it does by itself, if it matters. */
  readonly form: 'vector' | 'scalar' | undefined;
}

const footprints = new WeakMap<Variant, Footprint | undefined>();

/** Thrown where the second lowering asks for more than the translation did. */
class UnknownStep extends Error {}

function findFootprint(kernel: RecordedKernel): Footprint | undefined {
  const { signature } = kernel.request.variant;
  const reader = kernel.reader(false);
  if (!reader.retrace(signature.captures)) return undefined;
  const own = surroundingsOf(reader, signature.hasCaptureList);
  const follow: Surroundings['follow'] = (...step) => {
    const index = own.follow(...step);
    if (index >= signature.captures.length) throw new UnknownStep();
    return index;
  };
  try {
    return footprintOf(signature, Object.assign(Object.create(own) as Surroundings, { follow }));
  } catch (error) {
    if (error instanceof UnknownStep) return undefined;
    throw error;
  }
}

/** Ends the sentence "It…". */
function obstacleIn({ request: { variant, captures, global } }: RecordedKernel): string | undefined {
  const { device, shape, hasOffset, checksBounds } = variant.signature;
  if (device.isHost) return 'runs on the host device';
  if (shape === 'groups' || hasOffset) return 'has an ND-range';
  if (checksBounds) return 'checks its bounds';
  if (variant.translation.usesRandom) return 'draws random numbers';
  if (productOf(global) === 0) return 'has an empty range';
  if (captures.some(({ kind }) => kind === 'image' || kind === 'local'))
    return 'uses an image or local memory';
  return undefined;
}

/** A string ends the sentence "It…", and says why the kernel cannot be fused with any. */
export function memberFor(node: GraphNode, kernel: RecordedKernel): Member | string {
  const obstacle = obstacleIn(kernel);
  if (obstacle) return obstacle;
  const { request } = kernel;
  const { variant } = request;
  if (!footprints.has(variant)) footprints.set(variant, findFootprint(kernel));
  const footprint = footprints.get(variant);
  if (!footprint) return 'has accesses that could not be listed';
  if (footprint.prints) return 'prints';
  const form = variant.translation.whyScalar === undefined ? 'vector' : 'scalar';
  return {
    node,
    kernel,
    footprint,
    touches: touchesOf(request, footprint),
    form: footprint.dependsOnForm || variant.reduces ? form : undefined,
  };
}
