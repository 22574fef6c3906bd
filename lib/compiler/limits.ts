export const limits = {
  /** Of one function's text. */
  characters: 2 ** 20,
  nesting: 400,
  callDepth: 64,
  /** Syntax nodes that are looked at, counting a helper's for each call and a loop's for each pass. */
  steps: 1_000_000,
  tupleLength: 256,
  localArrayLength: 4096,
};
