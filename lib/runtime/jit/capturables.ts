// The state behind what only a TypeScript kernel can capture.
import type { OperatorName, deviceFunctionNames } from '../../support/device-names.js';

/** A function of this library that the compiler implements itself, such as `groupBarrier`. */
export class Builtin {
  constructor(readonly name: (typeof deviceFunctionNames)[number]) {}
}

/** A helper from `deviceFunction`. */
export class Factory {
  constructor(
    readonly captures: Readonly<Record<string, unknown>>,
    readonly make: (captures: never) => unknown,
  ) {}
}

export class ReductionState {
  constructor(
    readonly target: unknown,
    readonly operator: OperatorName | ((a: never, b: never) => unknown),
    readonly identity: unknown,
    readonly keepsTarget: boolean,
    readonly isSpan: boolean,
  ) {}
}
