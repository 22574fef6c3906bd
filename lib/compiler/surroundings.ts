// How the compiler learns of the values around a kernel. It asks for one step at a time, so it sees only what the code
// reaches. Each answer is added to the signature's captures, and a later submit takes the same steps to check them.

/** How a capture is reached from its parent. Its name is the step's key. */
export type Step =
  /** Of a function: a variable in its scope, and the object whose method it is. */
  | 'variable'
  | 'home'
  /** Of an object. An `'inherited'` property is a prototype's, so a getter is not called, but handed over. */
  | 'property'
  | 'inherited'
  | 'prototype'
  /** Of arrays: all their elements in one list, and where each array's elements start in it. */
  | 'elements'
  | 'start'
  /** Of values that differ in kind: those of one kind, and each one's kind as a number. */
  | 'variant'
  | 'tag'
  /** A number for each distinct object. */
  | 'identity'
  /** These give facts, which the kernel is built for. `'overlaps'`, `'is'` and `'inherits'` take another capture's index, and `'answer'` a `Question` as JSON. */
  | 'keys'
  | 'holes'
  | 'answer'
  | 'shadows'
  | 'overlaps'
  | 'has'
  | 'owns'
  | 'is'
  | 'inherits'
  /** The least and the greatest value of a number, or of an array's extent in the dimension that is the key. */
  | 'range';

/** Lines and columns count from 0. */
export interface FileLocation {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The line as the user wrote it, where it is known. */
  readonly text: string | undefined;
}

/** A capture's index of -1 stands for the kernel function. */
export interface Surroundings {
  /** False where the engine does not show what a function closes over. */
  readonly canReadScopes: boolean;
  /** Gives the index of the capture that a step leads to. */
  follow(parent: number, step: Step, key: string): number;
  /** Whether a function has a variable that hides one of JavaScript's own names. */
  shadows(owner: number, name: string): boolean;
  /** Whether a name is the helper by which esbuild keeps functions' names. */
  isNamer(owner: number, name: string): boolean;
  /** What was thrown when an `'unusable'` capture was read. */
  causeOf(capture: number): { cause: unknown } | undefined;
  /** Where a position in a function's text is. This is slow. */
  locate(owner: number, position: number): FileLocation | undefined;
}

/** A property's key is a string. These stand for the keys that are none. */
export const keyPrefixes = { symbol: '@@', private: '#' } as const;
