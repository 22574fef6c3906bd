import fc from 'fast-check';

/** Turns a list of random numbers into decisions. `oneOf` leaves out the options that are `false`. */
export function choicesFrom(numbers) {
  let used = 0;
  const below = (count) => numbers[used++ % numbers.length] % count;
  const pick = (options) => options[below(options.length)];
  return { below, pick, oneOf: (makers) => pick(makers.filter(Boolean))() };
}

export function seededChoices(seed) {
  return choicesFrom(fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 4000 }));
}
