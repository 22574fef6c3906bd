// What a submit has seen of the objects and functions around its kernel. The host device runs the kernel later, when
// they may have changed.
import { keyPrefixes } from '../../compiler/surroundings.js';
import { Scopes, undeclared } from '../closures/scopes.js';
import { type Capture, codeOf, rowsOfCapture, unset } from '../jit/capture.js';
import { propertyKeyFor, valueStep } from '../jit/properties.js';
import type { Request } from '../jit/request.js';

type Reading = Pick<Request, 'captures' | 'kernel'>;

export interface ObservedProperty {
  readonly value: unknown;
  readonly isOwn: boolean;
  readonly isEnumerable: boolean;
}

export class Observation {
  readonly prototype: object | null;
  readonly properties = new Map<string, ObservedProperty>();
  readonly variables = new Map<string, unknown>();
  /** The order of its keys, where the kernel lists them. */
  keys: readonly string[] = [];
  elements: readonly unknown[] | undefined;
  /** For a method that uses `super`. */
  home: object | undefined;
  /** For a function: the index of its capture. */
  capture = -1;

  constructor(private readonly object: object) {
    this.prototype = Object.getPrototypeOf(object) as object | null;
  }

  noteProperty(name: string, value: unknown): void {
    const own = Object.getOwnPropertyDescriptor(this.object, propertyKeyFor(name));
    const isOwn = own !== undefined || name.startsWith(keyPrefixes.private);
    if (!isOwn && !(propertyKeyFor(name) in this.object) && (value === undefined || value === undeclared))
      return;
    this.properties.set(name, { value, isOwn, isEnumerable: own?.enumerable === true });
  }
}

const rowAt = (capture: Capture, row: number): unknown =>
  capture.isColumn ? rowsOfCapture(capture)[row] : capture.value;

export class Observations {
  readonly #all = new Map<unknown, Observation>();

  /** A table keeps the elements that it had in `earlier`. */
  constructor(
    { captures: list, kernel }: Reading,
    private readonly earlier?: Observations,
  ) {
    this.of(kernel);
    list.forEach((capture, index) => {
      if (/^(object|table|function|factory)$/.test(capture.kind))
        for (const row of rowsOfCapture(capture)) if (row !== unset) this.of(codeOf(row)).capture = index;
      const owners = capture.parent < 0 ? [kernel] : rowsOfCapture(list[capture.parent] as Capture);
      const isOfObject = !/^(range|overlaps|answer|variant|tag)$/.test(capture.step ?? 'range');
      if (isOfObject)
        owners.forEach((owner, row) => owner !== unset && this.#note(owner as object, capture, row));
    });
  }

  get(value: unknown): Observation | undefined {
    return this.#all.get(value);
  }

  of(object: object): Observation {
    if (!this.#all.has(object)) this.#all.set(object, new Observation(object));
    return this.#all.get(object) as Observation;
  }

  #note(owner: object, capture: Capture, row: number): void {
    const { step, name } = capture;
    const seen = this.of(step === 'variable' ? codeOf(owner) : owner);
    const noteExistence = (key: string): void => {
      if (!seen.properties.has(key)) seen.noteProperty(key, undefined);
    };
    if (step === 'variable') seen.variables.set(name, rowAt(capture, row));
    else if (step === 'property' || step === 'inherited') seen.noteProperty(name, rowAt(capture, row));
    else if (step === 'home') seen.home = capture.value as object;
    else if (step === 'elements')
      seen.elements ??= this.earlier?.get(owner)?.elements ?? Array.prototype.slice.call(owner);
    else if (step === 'has' || step === 'owns') noteExistence(name);
    else if (step === 'keys') (seen.keys = capture.value as string[]).forEach(noteExistence);
  }
}

/** Whether every step still leads to the same value, so that the user's own function would compute the same. */
export function isUnchanged(reading: Reading): boolean {
  try {
    return leadsToSameValues(reading);
  } catch {
    // A getter that worked at the submit throws now.
    return false;
  }
}

function leadsToSameValues({ captures, kernel }: Reading): boolean {
  const now = new Scopes(kernel);
  return captures.every((capture) => {
    const { step, name, parent, kind, isColumn } = capture;
    if (
      !step ||
      step === 'shadows' ||
      step === 'range' ||
      step === 'overlaps' ||
      step === 'answer' ||
      step === 'is' ||
      kind === 'accessor'
    )
      return true;
    const take = valueStep(step, name, () => now);
    return (
      take !== undefined &&
      !isColumn &&
      !captures[parent]?.isColumn &&
      Object.is(take(captures[parent]?.value ?? kernel), capture.value)
    );
  });
}
