// What a kernel gets for an image's accessor.
import { type Expression, binary, call, cast, lane, literal, select, vector } from '../ir/nodes.js';
import { type VectorType, vectorOf as vectorType } from '../ir/types.js';
import { elementsOf } from '../lower/arrays.js';
import { unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { channelName } from '../lower/descriptions.js';
import { elementOf } from '../lower/elements.js';
import { addressOf } from '../lower/indices.js';
import {
  type Builtin,
  type Element,
  type Scalar,
  type Value,
  builtin,
  constant,
  isArray,
  nothing,
  scalar,
} from '../lower/values.js';
import { arrayId, viewOver } from '../lower/views.js';
import { refuse } from '../source.js';

export interface ImageParts {
  readonly name: string;
  readonly capture: number;
  /** What a kernel computes with for a channel. */
  readonly channel: 'float' | 'int' | 'uint';
  readonly channelCount: number;
  readonly isReadOnly: boolean;
  readonly image: Expression;
  readonly sampler: Expression | undefined;
  readonly size: readonly Scalar[];
}

const channels = {
  float: { suffix: 'f', array: 'Float32Array' },
  int: { suffix: 'i', array: 'Int32Array' },
  uint: { suffix: 'ui', array: 'Uint32Array' },
} as const;

/** What is read for a channel that the format lacks. It is written too, since four channels may stand in for fewer. */
const missingChannels = [0, 0, 0, 1];

/** Three coordinates travel in a vector of four. */
function vectorOf(type: 'float' | 'int' | 'uint', lanes: readonly Expression[]): Expression {
  if (lanes.length === 1) return lanes[0] as Expression;
  const all = lanes.length === 3 ? [...lanes, literal(type, 0)] : lanes;
  return vector(vectorType(type, all.length) as VectorType, all);
}

function numbersFrom(
  context: Context,
  given: Value = nothing,
  counts: readonly number[],
  subject: string,
): Scalar[] {
  const values = isArray(given) ? elementsOf(context, given) : [given];
  const wanted = [...new Set(counts)].map((count) => (count === 1 ? 'one number' : `an array of ${count}`));
  if (!counts.includes(values.length))
    refuse(
      `${subject} must be ${wanted.join(' or ')}`,
      'Write read([x, y]) or write([x, y], [r, g, b, a]) for a 2D image',
    );
  return values.map((value) => context.flow.save(scalarOf(value)));
}

/** Each coordinate is treated as an index of an array, so that it is checked in the same ways. */
function pixelAt(
  context: Context,
  { name, capture, image, size }: ImageParts,
  element: Element,
  coordinates: readonly Scalar[],
): { position: Expression; exists: Expression } {
  const addresses = coordinates.map((coordinate, axis) => {
    const side = viewOver(context, element, image, size[axis] as Scalar);
    return addressOf(
      context,
      { ...side, id: arrayId(context, `'${name}'`), captures: [capture], axis },
      coordinate,
    );
  });
  const tests: Expression[] = addresses.map(({ exists }) => exists).filter((test) => test.op !== 'literal');
  return {
    position: vectorOf(
      'int',
      addresses.map(({ index }) => cast('int', index)),
    ),
    exists: tests.length > 0 ? tests.reduce((a, b) => binary('&&', a, b)) : literal('bool', true),
  };
}

export function imageObject(context: Context, parts: ImageParts): Builtin {
  const { flow } = context;
  const { name, channel, channelCount, isReadOnly, image, sampler, size } = parts;
  const { suffix, array } = channels[channel];
  const element = elementOf(flow, array);
  const coordinatesFrom = (given?: Value): Scalar[] =>
    numbersFrom(context, given, [size.length], 'The coordinates');

  const fetch = (coordinates: readonly Scalar[]): Expression => {
    const [type, reader] = [vectorType(channel, 4), `read_image${suffix}` as const];
    if (sampler) {
      const floats = elementOf(flow, 'Float32Array');
      return call(
        type,
        reader,
        image,
        sampler,
        vectorOf(
          'float',
          coordinates.map((each) => floats.encode(each)),
        ),
      );
    }
    const { position, exists } = pixelAt(context, parts, element, coordinates);
    const pixel = call(type, reader, image, position);
    return exists.op === 'literal' ? pixel : select(exists, pixel, cast(type, literal(channel, 0)));
  };

  const read = ([at]: readonly Value[]): Value => {
    if (!isReadOnly) refuse("This reads a 'write' accessor of an image", 'Read one image, and write another');
    const pixel = flow.saveCode(fetch(coordinatesFrom(at)), 'pixel');
    return flow.tupleOf(
      missingChannels.map((missing, index) =>
        scalar(
          element.type,
          index < channelCount ? lane(pixel, literal('int', index)) : literal(channel, missing),
        ),
      ),
      channelName,
    );
  };

  const write = ([at, colour]: readonly Value[]): Value => {
    if (isReadOnly) refuse("This writes to a 'read' accessor", "Give it the mode 'write'");
    const given = numbersFrom(context, colour, [channelCount, 4], 'The colour');
    const values = missingChannels.map((missing, index) =>
      index < channelCount ? element.encode(given[index] as Scalar) : literal(channel, missing),
    );
    const { position, exists } = pixelAt(context, parts, element, coordinatesFrom(at));
    const value = call('void', `write_image${suffix}`, image, position, vectorOf(channel, values));
    context.findings.writtenCaptures.add(parts.capture);
    flow.branch(unconditional(exists), () => flow.emit({ op: 'evaluate', value }));
    return nothing;
  };

  const [width, height = constant(1), depth = constant(1)] = size as [Scalar, ...Scalar[]];
  const members = { read: builtin('read', read), write: builtin('write', write), width, height, depth };
  return {
    kind: 'builtin',
    name: `the image '${name}'`,
    members: Object.fromEntries(Object.entries(members).map(([key, value]) => [key, () => value])),
  };
}
