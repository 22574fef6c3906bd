import { LocalMemory } from '../backend/operations.js';
import { SyclError } from '../support/errors.js';
import { bytesIn } from '../support/region.js';
import {
  type ElementType,
  type HostArray,
  type TypedArray,
  type TypedArrayClass,
  checkArrayClass,
} from '../support/typed-arrays.js';
import type { Buffer } from './buffer.js';
import type { BufferView } from './buffer-view.js';
import type { CommandGroup } from './command-group.js';
import type { Handler } from './handler.js';
import { showAs } from './inspect.js';
import type { Shape } from './kernel-types.js';
import { Id, Range, productOf, sizesOf } from './range.js';
import { type AccessMode, type AccessOptions, Requirement } from './requirement.js';

/** Filled in by the classes that import this file, so that it need not import them. */
export const unwrap = {} as {
  handler(value: unknown): CommandGroup;
  buffer(value: unknown): BufferView;
};

export interface LocalState {
  readonly element: ElementType;
  readonly range: readonly number[];
  readonly memory: LocalMemory;
}

/** Each gives undefined for any other kind of value, and throws for an accessor of another group. */
export let requirementOf: (value: unknown, group: CommandGroup) => Requirement | undefined;
export let localStateOf: (value: unknown, group: CommandGroup) => LocalState | undefined;

export function foreignAccessor(subject: string): SyclError {
  return new SyclError(
    'accessor',
    `${subject} belongs to another command group. Make it in the submit callback that uses it.`,
  );
}

/** What `Accessor` and `HostAccessor` share: some elements of a buffer. */
export abstract class BufferAccessor<T extends HostArray, Mode extends AccessMode> {
  readonly #requirement: Requirement;
  readonly #whenAvailable: string;

  /** @internal */
  constructor(requirement: Requirement, whenAvailable: string) {
    this.#requirement = requirement;
    this.#whenAvailable = whenAvailable;
  }

  get mode(): Mode {
    return this.#requirement.mode as Mode;
  }

  get range(): Range {
    return new Range(this.#requirement.selection.range);
  }

  get offset(): Id {
    return new Id(this.#requirement.selection.offset);
  }

  /** The number of elements in its range. */
  get size(): number {
    return productOf(this.#requirement.selection.range);
  }

  get byteSize(): number {
    return bytesIn(this.#requirement.region);
  }

  /** The elements of its range, row after row. Index 0 is at its offset. */
  get data(): T {
    const { data, view } = this.#requirement;
    if (data) return data as T;
    throw new SyclError(
      'invalid',
      `The data of this accessor of buffer '${view.storage.name}' is there only ${this.#whenAvailable}.`,
    );
  }

  static {
    showAs(this, 'Accessor', (accessor) => {
      const { view, mode, selection } = accessor.#requirement;
      return { buffer: view.storage.name, mode, range: selection.range, offset: selection.offset };
    });
  }
}

/** A command's claim on a buffer. It orders the command, and brings the data to where it runs. */
export class Accessor<
  T extends HostArray = TypedArray,
  Mode extends AccessMode = AccessMode,
  S extends Shape = number,
> extends BufferAccessor<T, Mode> {
  readonly #requirement: Requirement;
  readonly #group: CommandGroup;

  constructor(buffer: Buffer<T, S>, handler: Handler, mode?: Mode, options?: AccessOptions) {
    const view = unwrap.buffer(buffer);
    const group = unwrap.handler(handler);
    const requirement = new Requirement(view, mode, options);
    super(requirement, 'while the host task of its command group runs');
    this.#requirement = requirement;
    this.#group = group;
    group.require(requirement);
  }

  static {
    requirementOf = (value, group) => {
      if (typeof value !== 'object' || value === null || !(#group in value)) return undefined;
      if (value.#group === group) return value.#requirement;
      throw foreignAccessor(`This accessor of buffer '${value.#requirement.view.storage.name}'`);
    };
  }
}

/** Memory that the work-items of one work-group share, for an ND-range kernel's `local` pointer. */
export class LocalAccessor<T extends HostArray = TypedArray, S extends Shape = number> {
  readonly #state: LocalState;
  readonly #group: CommandGroup;
  /** Only tells the compiler the element type. */
  declare protected readonly elements?: T;

  constructor(type: TypedArrayClass<T>, range: S, handler: Handler) {
    const element = checkArrayClass(type, 'The first argument of LocalAccessor');
    const sizes = sizesOf(range, "A local accessor's range");
    this.#group = unwrap.handler(handler);
    // Drivers refuse a size of 0.
    const memory = new LocalMemory(Math.max(1, productOf(sizes)) * element.bytes);
    this.#state = { element, range: sizes, memory };
  }

  get range(): Range {
    return new Range(this.#state.range);
  }

  get size(): number {
    return productOf(this.#state.range);
  }

  get byteSize(): number {
    return this.size * this.#state.element.bytes;
  }

  static {
    localStateOf = (value, group) => {
      if (typeof value !== 'object' || value === null || !(#state in value)) return undefined;
      if (value.#group === group) return value.#state;
      throw foreignAccessor('This local accessor');
    };
    showAs(this, 'LocalAccessor', (accessor) => ({
      type: accessor.#state.element.name,
      range: accessor.#state.range,
    }));
  }
}
