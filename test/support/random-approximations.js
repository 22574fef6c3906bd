// Random expressions that a device may round differently, each with a bound on how far it may be off.

/** The range of the inputs, in which no function used here is ill-conditioned. */
export const tameRange = { min: 0.5, max: 2 };

// Each has: its text, a bound on its slope, a bound on its result, and OpenCL's bound on its error in ulps.
const functionsOfAnything = [
  [(x) => `Math.sin(${x})`, 1, () => 1, 4],
  [(x) => `Math.cos(${x})`, 1, () => 1, 4],
  [(x) => `Math.atan(${x})`, 1, () => 2, 5],
  [(x) => `Math.tanh(${x})`, 1, () => 1, 5],
  [(x) => `Math.asinh(${x})`, 1, (size) => size, 4],
  [(x) => `Math.exp(-Math.abs(${x}))`, 1, () => 1, 3],
  [(x) => `Math.expm1(-Math.abs(${x}))`, 1, () => 1, 3],
  [(x) => `Math.log1p(Math.abs(${x}))`, 1, (size) => size, 2],
  [(x) => `Math.log(1 + Math.abs(${x}))`, 1, (size) => size + 1, 4],
  [(x) => `Math.log2(1 + Math.abs(${x}))`, 1.5, (size) => size + 1, 5],
  [(x) => `Math.log10(1 + Math.abs(${x}))`, 1, (size) => size + 1, 4],
  [(x) => `Math.sqrt(1 + Math.abs(${x}))`, 1, (size) => size + 1, 4],
  [(x) => `Math.cbrt(1 + Math.abs(${x}))`, 1, (size) => size + 1, 3],
  [(x) => `(${x} * Math.PI)`, 4, (size) => 4 * size, 2],
  [(x) => `(${x} / 3)`, 1, (size) => size, 3],
  [(x) => `(${x} - 0.1)`, 1, (size) => size + 1, 2],
];

// Each of these gives at most 4, and is off by at most 16 ulps.
const functionsOfInputs = [
  (x) => `Math.tan(${x} * 0.5)`,
  (x) => `Math.asin(${x} * 0.25)`,
  (x) => `Math.acos(${x} * 0.25)`,
  (x) => `Math.atanh(${x} * 0.25)`,
  (x) => `Math.acosh(${x} * 4)`,
  (x) => `Math.sinh(${x})`,
  (x) => `Math.cosh(${x})`,
  (x, y) => `Math.atan2(${x}, ${y})`,
  (x, y) => `Math.pow(${x}, ${y})`,
  (x, y) => `(${x} ** ${y})`,
];

/** `size` bounds the value. `error` bounds its absolute error, in units of the precision's epsilon. */
export function approximation(choices, input, depth) {
  const { pick, oneOf } = choices;
  const rounded = (text, size, inherited, ulps) => ({ text, size, error: inherited + ulps * size });
  if (depth <= 0) {
    return oneOf([
      () => rounded(input(), tameRange.max, 0, 0),
      () => rounded(pick(functionsOfInputs)(input(), input()), 4, 0, 16),
    ]);
  }
  const [a, b] = [0, 1].map(() => approximation(choices, input, depth - 1));
  const call = () => {
    const [text, slope, sizeOf, ulps] = pick(functionsOfAnything);
    return rounded(text(a.text), sizeOf(a.size), slope * a.error, ulps);
  };
  return oneOf([
    call,
    call,
    call,
    () => rounded(`(${a.text} ${pick(['+', '-'])} ${b.text})`, a.size + b.size, a.error + b.error, 1),
    () => rounded(`(${a.text} * ${b.text})`, a.size * b.size, a.error * b.size + b.error * a.size, 1),
    () => rounded(`(${a.text} / ${input()})`, a.size / tameRange.min, a.error / tameRange.min, 3),
    () => rounded(`Math.hypot(${a.text}, ${b.text})`, a.size + b.size, a.error + b.error, 4),
  ]);
}
