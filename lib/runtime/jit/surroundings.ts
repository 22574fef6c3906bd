// What the compiler asks of the values around a kernel, during one translation.
import type { Surroundings } from '../../compiler/surroundings.js';
import { isInspectorOpen, openInspector } from '../closures/inspector.js';
import { Locator } from '../closures/locations.js';
import { type Capture, codeOf, rowsOfCapture, textOf, unset } from './capture.js';
import type { OutsideReader } from './outside-reader.js';

/** `hasCaptureList`: a submit must then not need the inspector, unless the kernel uses an outside name. */
export function surroundingsOf(reader: OutsideReader, hasCaptureList: boolean): Surroundings {
  const taken = new Map<string, number>(
    reader.list.flatMap(({ parent, step, name }, index) =>
      step ? [[`${parent} ${step} ${name}`, index] as const] : [],
    ),
  );
  const locator = new Locator();
  const functionAt = (owner: number): object =>
    codeOf(
      owner < 0 ? reader.kernel : rowsOfCapture(reader.list[owner] as Capture).find((row) => row !== unset),
    );
  const follow: Surroundings['follow'] = (parent, step, key) => {
    const path = `${parent} ${step} ${key}`;
    if (!taken.has(path)) taken.set(path, reader.follow(parent, step, key));
    return taken.get(path) as number;
  };
  return {
    follow,
    get canReadScopes() {
      return openInspector() !== undefined;
    },
    shadows(owner, name) {
      // Programs do name their own functions isNaN, but a Math of their own is not worth starting the inspector for.
      if (hasCaptureList && /^[A-Z]/.test(name) && !isInspectorOpen()) return false;
      if (!openInspector()) return false;
      return hasCaptureList
        ? reader.scopes.declares(functionAt(owner), name)
        : reader.list[follow(owner, 'shadows', name)]?.value === true;
    },
    isNamer(owner, name) {
      if (name === '__name' || !openInspector()) return true;
      const value = reader.scopes.variableOf(functionAt(owner), name);
      return (
        typeof value === 'function' &&
        /^[^{]*["']name["'],\s*\{[^}]*configurable[^}]*\}\)$/.test(textOf(value))
      );
    },
    causeOf: (capture) => reader.valueAt(capture) as { cause: unknown } | undefined,
    locate: (owner, position) => locator.locate(functionAt(owner), textOf(functionAt(owner)), position),
  };
}
