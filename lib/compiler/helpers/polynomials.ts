// Polynomials for the elementary functions, as text for a helper.

/** In `x`, with the constant term first. */
export function horner(coefficients: readonly number[], x: string): string {
  return coefficients.reduceRight((inner, each) => (inner ? `(${each} + ${x} * ${inner})` : `${each}`), '');
}

export const factorial = (n: number): number => (n <= 1 ? 1 : n * factorial(n - 1));

const terms = 48;

/**
 * A polynomial with `count` coefficients that is near a power series from `low` to `high`. It drops the highest terms
 * one at a time, each by subtracting the Chebyshev polynomial of the interval, which is the smallest there.
 */
export function economized(
  term: (power: number) => number,
  count: number,
  low: number,
  high: number,
): number[] {
  const [middle, radius] = [(low + high) / 2, (high - low) / 2];
  // Scaled to a leading coefficient of 1.
  const chebyshev = [[1], [-middle, 1]];
  for (let degree = 2; degree < terms; degree++) {
    const [older, last] = chebyshev.slice(-2) as [number[], number[]];
    const weight = radius ** 2 / (degree === 2 ? 2 : 4);
    chebyshev.push([0, ...last].map((each, i) => each - middle * (last[i] ?? 0) - weight * (older[i] ?? 0)));
  }
  let series = Array.from({ length: terms }, (_, power) => term(power));
  while (series.length > count) {
    const [highest, dropped] = [series.at(-1) as number, chebyshev[series.length - 1] as number[]];
    series = series.slice(0, -1).map((each, i) => each - highest * (dropped[i] as number));
  }
  return series;
}

const scale = 2n ** 256n;

/** The sum of (±1)^k / ((2k + 1) n^(2k + 1)), times `scale`: atan(1 / n), or with the sign 1 atanh(1 / n). */
function inverseTangent(n: bigint, sign: bigint): bigint {
  let sum = 0n;
  for (let power = scale / n, k = 1n; power !== 0n; power = (sign * power) / (n * n), k += 2n)
    sum += power / k;
  return sum;
}

const constants = {
  halfPi: () => 8n * inverseTangent(5n, -1n) - 2n * inverseTangent(239n, -1n),
  ln2: () => 2n * inverseTangent(3n, 1n),
};

/**
 * A constant as a sum of `count` parts. All but the last have only `bits` bits, so that their products with a small
 * integer are exact, whether or not the processor fuses them.
 */
export function partsOf(name: keyof typeof constants, count: number, bits: number): number[] {
  let rest = constants[name]();
  return Array.from({ length: count }, (_, index) => {
    const unit = 2 ** (Math.floor(Math.log2(Math.abs(Number(rest)))) + 1 - bits);
    const part = index === count - 1 ? Number(rest) : Math.round(Number(rest) / unit) * unit;
    rest -= BigInt(part);
    return part / Number(scale);
  });
}
