// V8's inspector, on this thread. It answers at once, and needs no debugger.
import type { Runtime, Session } from 'node:inspector';
import { setImmediate } from 'node:timers';

/** The inspector's references keep their objects alive. Letting go of several at once is quicker. */
const referencesPerRelease = 32;
const objectGroup = 'sycl-node';

export interface Internals {
  readonly internalProperties?: readonly Runtime.InternalPropertyDescriptor[];
  readonly privateProperties?: readonly Runtime.InternalPropertyDescriptor[];
}

export class Inspector {
  /** Values pass through this, between JavaScript and the inspector. */
  readonly #tray: { value: unknown } = { value: undefined };
  readonly #trayId: string | undefined;
  #references = 0;
  #isReleaseDue = false;

  constructor(readonly session: Session) {
    session.connect();
    // Under a test runner, this module's global object is not the one that the inspector sees.
    const global = process.getBuiltinModule('node:vm').runInThisContext('globalThis') as object;
    const name = '__syclNodeTray';
    Reflect.set(global, name, this.#tray);
    try {
      this.#trayId = this.ask<Runtime.EvaluateReturnType>('Runtime.evaluate', {
        expression: name,
      }).result.objectId;
    } finally {
      Reflect.deleteProperty(global, name);
    }
  }

  ask<Answer>(method: string, parameters: object = {}): Answer {
    let outcome = undefined as [Error | null, unknown] | undefined;
    this.session.post(method, parameters, (error, answer) => (outcome = [error, answer]));
    if (!outcome || outcome[0]) throw outcome?.[0] ?? new Error('The inspector did not answer at once.');
    return outcome[1] as Answer;
  }

  internalsOf(value: object): Internals {
    this.#countReference();
    this.#tray.value = value;
    const call = {
      objectId: this.#trayId,
      functionDeclaration: 'function(){return this.value}',
      objectGroup,
    };
    const { objectId } = this.ask<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result;
    this.#tray.value = undefined;
    return this.ask('Runtime.getProperties', {
      objectId,
      ownProperties: true,
      nonIndexedPropertiesOnly: true,
    });
  }

  /** Copies of a function's scopes, from the innermost to the global object. */
  scopesOf(fn: object): Record<string, unknown>[] {
    const list = internalNamed(this.internalsOf(fn).internalProperties, '[[Scopes]]');
    return list
      ? Array.from(
          this.valueOf(list) as ArrayLike<{ object: Record<string, unknown> }>,
          ({ object }) => object,
        )
      : [];
  }

  /** What one of the inspector's references stands for. */
  valueOf({ objectId, unserializableValue, value }: Runtime.RemoteObject): unknown {
    const operand = objectId
      ? { objectId }
      : unserializableValue
        ? { unserializableValue }
        : { value: value as unknown };
    this.ask('Runtime.callFunctionOn', {
      objectId: this.#trayId,
      functionDeclaration: 'function(v){this.value=v}',
      arguments: [operand],
    });
    const taken = this.#tray.value;
    this.#tray.value = undefined;
    return taken;
  }

  #countReference(): void {
    if (this.#references >= referencesPerRelease) this.#release();
    if (this.#references++ === 0 && !this.#isReleaseDue) {
      this.#isReleaseDue = true;
      setImmediate(() => {
        this.#isReleaseDue = false;
        this.#release();
      }).unref();
    }
  }

  #release(): void {
    this.#references = 0;
    this.ask('Runtime.releaseObjectGroup', { objectGroup });
  }
}

export const internalNamed = (
  properties: Internals['internalProperties'],
  name: string,
): Runtime.RemoteObject | undefined => properties?.find((each) => each.name === name)?.value;

/** Null where there is none that shows scopes. */
let opened: Inspector | null | undefined;

function open(): Inspector | null {
  try {
    const inspector = new Inspector(new (process.getBuiltinModule('node:inspector').Session)());
    return inspector.scopesOf(open).length > 0 ? inspector : null;
  } catch {
    return null;
  }
}

/** The first call takes some milliseconds. */
export function openInspector(): Inspector | undefined {
  if (opened === undefined) opened = open();
  return opened ?? undefined;
}

export const isInspectorOpen = (): boolean => Boolean(opened);

/** The value of a private field, such as `#x`. */
export function privateFieldOf(object: object, name: string): unknown {
  const inspector = openInspector();
  if (!inspector) throw new Error('This runtime has no inspector to read a private field with.');
  const field = internalNamed(inspector.internalsOf(object).privateProperties, name);
  return field && inspector.valueOf(field);
}
