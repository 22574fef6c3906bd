// Reads a capture list, or one value from outside a kernel: its type, for finding a compiled kernel, and its value, for launching it.
import { Span } from '../../backend/operations.js';
import {
  type DeviceTraits,
  detailOfReduction,
  dynamicKinds,
  isLargeWhole,
  longestShortSpan,
  partNames,
} from '../../compiler/signature.js';
import { keyPrefixes } from '../../compiler/surroundings.js';
import { isPlainObject } from '../../support/checks.js';
import { SyclError, describe, mismatch } from '../../support/errors.js';
import { anyStateOf, stateOf } from '../../support/hidden-state.js';
import { imageFormats } from '../../support/image-formats.js';
import { productOf } from '../../support/sizes.js';
import {
  type HostArray,
  bufferOf,
  byteLengthOf,
  byteOffsetOf,
  checkStableArray,
  elementTypeOf,
} from '../../support/typed-arrays.js';
import { whyUnreachable } from '../actions/kernel-arguments.js';
import { undeclared } from '../closures/scopes.js';
import { usmViewOf } from '../memory/allocation.js';
import { structValueBytes } from '../memory/by-value.js';
import { type DynamicValue, dynamicOf } from '../memory/dynamic-value.js';
import { awaitsWrite, largestTable } from '../memory/pending-writes.js';
import { type ImageClaim, imageClaimOf, localClaimOf, requirementOf } from '../submit/claims.js';
import type { CommandGroup } from '../submit/command-group.js';
import { builtinPathOf, isNamespace } from './builtin-paths.js';
import { Factory, ReductionState } from './capturables.js';
import {
  Capture,
  type CapturedArray,
  fitsIn64Bits,
  kindOfNumber,
  ownerOfStorage,
  textOf,
  widthOf,
} from './capture.js';
import { identityOfReduction } from './identities.js';

const mostCaptures = 4096;

function dynamicKindOf(value: object): string {
  const dynamic = dynamicOf(value);
  if (!dynamic) return '';
  return typeof dynamic.current === 'boolean' ? dynamicKinds.boolean : dynamicKinds.other;
}

export class CaptureReader {
  readonly list: Capture[] = [];
  readonly hasDouble: boolean;

  constructor(
    readonly group: CommandGroup,
    private readonly device: DeviceTraits,
  ) {
    this.hasDouble = device.hasDouble;
  }

  readAll(captures: unknown, parent = -1): this {
    if (!isPlainObject(captures))
      throw mismatch('invalid', "A kernel's capture list", 'an object, such as { x, y }', captures);
    for (const name in captures) {
      if (name.startsWith('#')) this.#refuse(name, 'has a name that starts with #');
      const value = captures[name];
      this.read(name, parent, value);
      const last = this.list.at(-1) as Capture;
      if (last.kind === 'unusable') this.#refuse(name, last.detail);
      const dynamic = last.kind === 'object' && last.value === value && dynamicOf(value);
      if (!dynamic) continue;
      this.list.pop();
      this.readDynamic(name, parent, dynamic);
    }
    return this;
  }

  /** In a capture list, a dynamic parameter stands for its value. */
  readDynamic(name: string, parent: number, dynamic: DynamicValue): void {
    this.read(name, parent, dynamic.current);
    const capture = this.list.at(-1) as Capture;
    if (capture.kind === 'unusable') this.#refuse(name, capture.detail);
    capture.sources = [dynamic];
  }

  add(name: string, parent: number, kind: Capture['kind'], detail: string, value: unknown): Capture {
    const capture = new Capture(name, parent, kind, detail, value);
    if (this.list.push(capture) > mostCaptures)
      this.#refuse(name, `is past the limit of ${mostCaptures} captures`);
    return capture;
  }

  #refuse(name: string, problem: string): never {
    throw new SyclError('kernel_argument', `The capture '${name}' ${problem}.`);
  }

  /** Adds the value, and then its parts. */
  read(name: string, parent: number, value: unknown): void {
    if (typeof value === 'number') {
      const width = widthOf(value);
      this.add(
        name,
        parent,
        'number',
        kindOfNumber(isLargeWhole(value), width, this.hasDouble),
        value,
      ).width = width;
    } else if (typeof value === 'object' && value !== null) {
      if (!this.#readArray(name, parent, value, name)) this.#readObject(name, parent, value);
    } else if (typeof value === 'function') {
      this.#readFunction(name, parent, value);
    } else if (typeof value === 'bigint') {
      if (fitsIn64Bits(value))
        this.add(name, parent, 'bigint', value >= 2n ** 63n ? 'unsigned' : 'signed', value);
      else this.add(name, parent, 'unusable', 'does not fit in 64 bits', undefined);
    } else if (typeof value === 'boolean') {
      this.add(name, parent, 'boolean', '', value);
    } else if (typeof value === 'string') {
      this.add(name, parent, 'text', value, value);
    } else if (typeof value === 'symbol') {
      this.#readSymbol(name, parent, value);
    } else {
      this.add(name, parent, 'absent', value === null ? 'null' : 'undefined', value);
    }
  }

  #readSymbol(name: string, parent: number, value: symbol): void {
    const known = value.description?.replace('Symbol.', '') ?? '';
    if (value === undeclared) this.add(name, parent, 'absent', 'missing', value);
    else if (Reflect.get(Symbol, known) === value)
      this.add(name, parent, 'text', keyPrefixes.symbol + known, value).dimensions = 1;
    else
      this.add(
        name,
        parent,
        'unusable',
        "is a symbol of the program's own, which a kernel cannot use. Use a string",
        undefined,
      );
  }

  /** False if the value is no kind of memory. */
  #readArray(name: string, parent: number, value: unknown, subject: string): boolean {
    const { group } = this;
    const usm = usmViewOf(value);
    if (usm) {
      const { allocation, element, byteOffset, byteLength } = usm;
      allocation.resource.requireOpen();
      const problem = whyUnreachable(allocation, group.queue.target);
      if (problem) this.#refuse(subject, `must be ${problem[0]}, but is ${problem[1]}`);
      group.useUsm(usm);
      const part = byteOffset === 0 ? undefined : new Span(undefined, byteOffset, byteLength).region;
      const memory = byteLength === 0 ? null : new Span(allocation.memory, 0, byteOffset + byteLength, part);
      const extents = [byteLength / element.bytes];
      this.#addArray(name, parent, 'global', value, {
        element,
        memory,
        owner: usm.anchor,
        reach: byteOffset + byteLength,
        offset: byteOffset / element.bytes,
        extents,
        shape: extents,
      });
      return true;
    }
    const requirement = requirementOf(value, group);
    if (requirement) {
      const { view, region, selection } = requirement;
      const { element, range: shape, storage } = view;
      const memory = view.byteSize === 0 ? null : requirement.wholeSpan;
      const array = {
        element,
        memory,
        offset: region.offset / element.bytes,
        extents: selection.range,
        shape,
        owner: ownerOfStorage(storage),
        requirement,
        reach: memory?.byteLength ?? 0,
      };
      this.#addArray(name, parent, 'global', value, array).isReadOnly = !requirement.writes;
      return true;
    }
    const local = localClaimOf(value, group);
    if (local)
      this.#addArray(name, parent, 'local', value, {
        element: local.element,
        memory: local.memory,
        offset: 0,
        extents: local.range,
        shape: local.range,
      });
    return local !== undefined || this.#readOrdinary(name, parent, value, subject);
  }

  /** It gets its memory once it is known whether the kernel writes to it. */
  #readOrdinary(name: string, parent: number, value: unknown, subject: string): boolean {
    const element = elementTypeOf(value);
    if (!element) return false;
    const array = value as HostArray;
    checkStableArray(array, `The capture '${subject}'`);
    const [start, bytes] = [byteOffsetOf(array), byteLengthOf(array)];
    // Packages keep their constants in these, and a table's numbers become singles where they must.
    const isTable =
      !this.hasDouble &&
      element.name === 'Float64Array' &&
      bytes <= largestTable &&
      name !== partNames.target;
    if (isTable && !awaitsWrite(array)) {
      this.add(name, parent, 'table', element.name, value);
      return true;
    }
    const extents = [bytes / element.bytes];
    const parts = {
      element,
      memory: null,
      offset: start,
      extents,
      shape: extents,
      owner: bufferOf(array),
      reach: start + bytes,
    };
    this.#addArray(name, parent, 'global', value, parts).isOrdinary = true;
    return true;
  }

  #addArray(
    name: string,
    parent: number,
    kind: 'global' | 'local',
    value: unknown,
    array: CapturedArray,
  ): Capture {
    const { element, offset, extents } = array;
    const capture = this.add(name, parent, kind, element.name, value);
    capture.array = array;
    capture.layout = element.layout;
    capture.width = offset > 0 ? 1 : 0;
    capture.dimensions = extents.length;
    return capture;
  }

  #readObject(name: string, parent: number, value: object): void {
    const reduction = stateOf(value, ReductionState);
    if (reduction) return this.#readReduction(name, parent, reduction, value);
    if (structValueBytes(value)) return this.#readStruct(name, parent, value);
    const image = imageClaimOf(value, this.group);
    if (image) return this.#readImage(name, parent, image);
    const path = builtinPathOf(value) ?? (isNamespace(value) ? 'sycl' : undefined);
    if (path) return void this.add(name, parent, 'builtin', path, value);
    const given = anyStateOf(value) ? describe(value) : '';
    if (/^an? (Buffer|SampledImage|UnsampledImage)$/.test(given)) {
      const owner = given === 'a Buffer' ? 'buffer' : 'image';
      return void this.add(
        name,
        parent,
        'unusable',
        `is ${given}. Give the kernel ${owner}.getAccess(handler), inside queue.submit`,
        undefined,
      );
    }
    if (value instanceof Promise)
      this.add(name, parent, 'unusable', 'is a promise. Await it before the submit', undefined);
    else if (Array.isArray(value)) this.add(name, parent, 'table', 'Array', value);
    else this.add(name, parent, 'object', given && dynamicKindOf(value), value);
  }

  #readStruct(name: string, parent: number, value: object): void {
    const index = this.list.length;
    this.add(name, parent, Array.isArray(value) ? 'vector' : 'struct', '', value);
    for (const [field, part] of Object.entries(value) as [string, unknown][]) {
      if (typeof part === 'object') this.#readStruct(field, index, part as object);
      else this.read(field, index, part);
    }
  }

  #readImage(
    name: string,
    parent: number,
    { requirement, shape: { format, size, arraySize }, sampler }: ImageClaim,
  ): void {
    const { target } = this.group.queue;
    if (arraySize)
      this.#refuse(
        name,
        'is an array of images, which only a compiled kernel takes. Use a 3D image, or OpenCL C',
      );
    if (requirement.mode === 'read_write')
      this.#refuse(name, "is a 'read_write' accessor, but a kernel either reads an image or writes it");
    if (
      size.length === 3 &&
      target.device.has('image') &&
      requirement.writes &&
      !target.device.info('extensions').includes('cl_khr_3d_image_writes')
    ) {
      throw new SyclError(
        'feature_not_supported',
        `Kernels on ${target.device.name} can write only 1D and 2D images.`,
      );
    }
    const { channel, channels } = imageFormats[format];
    const type = channel === 'sint' ? 'int' : channel === 'uint' ? 'uint' : 'float';
    const index = this.list.length;
    const capture = this.add(name, parent, 'image', `${type} ${channels}`, undefined);
    capture.array = {
      element: requirement.view.element,
      memory: requirement.span,
      offset: 0,
      extents: size,
      shape: size,
    };
    capture.dimensions = size.length;
    capture.isReadOnly = !requirement.writes;
    if (sampler) this.add(partNames.sampler, index, 'sampler', '', target.images.sampler(sampler));
  }

  #readFunction(name: string, parent: number, value: object): void {
    const builtin = builtinPathOf(value);
    if (builtin) return void this.add(name, parent, 'builtin', builtin, value);
    const index = this.list.length;
    const factory = stateOf(value, Factory);
    this.add(name, parent, factory ? 'factory' : 'function', textOf(factory?.make ?? value), value);
    if (factory) this.readAll(factory.captures, index);
    const { identity } = value as { identity?: unknown };
    if (typeof identity === 'number' || typeof identity === 'bigint')
      this.read(partNames.identity, index, identity);
  }

  #readReduction(name: string, parent: number, state: ReductionState, reduction: object): void {
    const { target, operator, keepsTarget, isSpan } = state;
    const index = this.list.length;
    this.add(name, parent, 'reduction', '', reduction);
    if (!this.#readArray(partNames.target, index, target, name))
      this.#refuse(
        name,
        `is a reduction, whose target must be a typed array, USM or an accessor, not ${describe(target)}`,
      );
    const { array, kind, isReadOnly } = this.list[index + 1] as Capture;
    const { element, extents } = array as CapturedArray;
    if (kind === 'local' || (extents.includes(0) && !isSpan))
      this.#refuse(name, 'is a reduction, whose target must be an element of global memory');
    if (isReadOnly)
      throw new SyclError(
        'accessor',
        `The target of reduction '${name}' is a 'read' accessor. Give it the mode 'read_write'.`,
      );
    const isNamed = typeof operator === 'string';
    const isShort = isSpan && !this.device.prefersContiguousChunks && productOf(extents) <= longestShortSpan;
    const results = isShort ? 'shortSpan' : isSpan ? 'span' : 'one';
    const detail = detailOfReduction({ keepsTarget, results, operator: isNamed ? operator : undefined });
    this.list[index] = new Capture(name, parent, 'reduction', detail, reduction);
    if (!isNamed) this.#readFunction(partNames.operator, index, operator);
    const identity = identityOfReduction(name, state, element);
    if (typeof identity === 'object') this.#readStruct(partNames.identity, index, identity);
    else this.read(partNames.identity, index, identity);
  }
}
