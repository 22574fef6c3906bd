export const limits = {
  /** Of one function's text. */
  characters: 2 ** 20,
  nesting: 400,
  callDepth: 64,
  /** Syntax nodes that are looked at, counting a helper's for each call and a loop's for each pass. */
  steps: 1_000_000,
  /** How often one function may be among the calls that are under way. */
  recursion: 12,
  /** The rounds of a loop that is written out, and those of them whose test is made when the kernel runs. */
  rounds: 256,
  undecidedRounds: 64,
  /** The longest local typed array that can become variables. */
  scalarizedLength: 64,
  /** How many unlike things one variable may hold in the rounds of a loop. */
  choices: 80,
  /** How many problems one error lists. */
  problems: 20,
  tupleLength: 256,
  localArrayLength: 4096,
};
