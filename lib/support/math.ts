// `sycl.math` as the host computes it. In a kernel each is OpenCL C's function of the same name.
import { SyclError } from './errors.js';

/** erf by its series of positive terms, which is accurate up to where erfc's continued fraction is. */
function erfNear(x: number): number {
  let [term, sum] = [x, x];
  for (let n = 1; Math.abs(term) > 1e-17 * Math.abs(sum); n++) sum += term *= (2 * x * x) / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

function erfcFar(x: number): number {
  let tail = x;
  for (let n = 200; n > 0; n--) tail = x + n / 2 / tail;
  return Math.exp(-x * x) / Math.sqrt(Math.PI) / tail;
}

function erfc(x: number): number {
  return x > 1.5 ? erfcFar(x) : x < -1.5 ? 2 - erfcFar(-x) : 1 - erfNear(x);
}

function sinpi(x: number): number {
  const nearest = Math.round(x);
  return Math.sin(Math.PI * (x - nearest)) * (nearest % 2 === 0 ? 1 : -1);
}

const cospi = (x: number): number => sinpi(0.5 - (Math.abs(x) % 2));

/** Stirling's series, after stepping up to where it converges quickly. */
function lgamma(x: number): number {
  if (x === 1 || x === 2) return 0;
  if (Math.abs(x) === Infinity) return Infinity;
  if (x <= 0) return Math.log(Math.PI / Math.abs(sinpi(x))) - lgamma(1 - x);
  let [z, steps] = [x, 1];
  for (; z < 16; z++) steps *= z;
  const series = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188].reduceRight(
    (sum, term) => term + sum / (z * z),
  );
  return (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + series / z - Math.log(steps);
}

function tgamma(x: number): number {
  if (x === 0) return 1 / x;
  if (x < 0) return Number.isInteger(x) ? NaN : Math.PI / (sinpi(x) * tgamma(1 - x));
  if (!Number.isInteger(x) || x > 171) return Math.exp(lgamma(x));
  let product = 1;
  for (let factor = 2; factor < x; factor++) product *= factor;
  return product;
}

const fmin = (x: number, y: number): number => (y < x || Number.isNaN(x) ? y : x);
const fmax = (x: number, y: number): number => (y > x || Number.isNaN(x) ? y : x);
const copysign = (x: number, y: number): number => (y < 0 || Object.is(y, -0) ? -Math.abs(x) : Math.abs(x));

function popcount(x: number): number {
  let count = 0;
  for (let rest = x | 0; rest !== 0; rest &= rest - 1) count++;
  return count;
}

type Vector = ArrayLike<number>;

function dot(a: Vector, b: Vector): number {
  if (!(a.length > 0) || a.length !== b.length)
    throw new SyclError('invalid', 'The geometric functions of math take arrays of one length.');
  return Array.from(a, (x, k) => x * (b[k] as number)).reduce((sum, product) => sum + product);
}

const length = (a: Vector): number => Math.sqrt(dot(a, a));

function cross(a: Vector, b: Vector): number[] {
  const minor = (j: number, k: number): number =>
    (a[j] as number) * (b[k] as number) - (a[k] as number) * (b[j] as number);
  const product = [minor(1, 2), minor(2, 0), minor(0, 1)];
  return a.length === 4 ? [...product, 0] : product;
}

const sharedNames = [
  'abs',
  'acos',
  'acosh',
  'asin',
  'asinh',
  'atan',
  'atan2',
  'atanh',
  'cbrt',
  'ceil',
  'cos',
  'cosh',
  'exp',
  'expm1',
  'floor',
  'hypot',
  'log',
  'log10',
  'log1p',
  'log2',
  'max',
  'min',
  'pow',
  'sign',
  'sin',
  'sinh',
  'sqrt',
  'tan',
  'tanh',
  'trunc',
] as const;

/** SYCL's built-in functions. They work in kernels and on the host. Those on bits take unsigned 32-bit integers. */
export const math = Object.freeze({
  ...(Object.fromEntries(sharedNames.map((name) => [name, Reflect.get(Math, name)])) as Pick<
    Math,
    (typeof sharedNames)[number]
  >),
  fmin,
  fmax,
  copysign,
  sinpi,
  cospi,
  erfc,
  lgamma,
  tgamma,
  popcount,
  dot,
  cross,
  length,
  distance: (a: Vector, b: Vector): number => length(Array.from(a, (x, k) => x - (b[k] as number))),
  /** A vector of zeros stays as it is. */
  normalize: (a: Vector): number[] => Array.from(a, (x) => (length(a) === 0 ? x : x / length(a))),
  erf: (x: number): number => (Math.abs(x) > 1.5 ? 1 - erfc(x) : erfNear(x)),
  tanpi: (x: number): number => sinpi(x) / cospi(x),
  fabs: (x: number): number => Math.abs(x),
  rsqrt: (x: number): number => 1 / Math.sqrt(x),
  exp2: (x: number): number => 2 ** x,
  exp10: (x: number): number => 10 ** x,
  ldexp: (x: number, k: number): number => x * 2 ** (k >> 1) * 2 ** ((k | 0) - (k >> 1)),
  fma: (a: number, b: number, c: number): number => a * b + c,
  mad: (a: number, b: number, c: number): number => a * b + c,
  fmod: (x: number, y: number): number => x % y,
  fdim: (x: number, y: number): number => (x <= y ? 0 : x - y),
  /** Halves go to the even neighbour. */
  rint: (x: number): number => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x)),
  /** Halves go away from zero, unlike those of `Math.round`. */
  round: (x: number): number => copysign(Math.round(Math.abs(x)), x),
  clamp: (x: number, low: number, high: number): number => fmin(fmax(x, low), high),
  mix: (x: number, y: number, share: number): number => x + (y - x) * share,
  step: (edge: number, x: number): number => (x < edge ? 0 : 1),
  smoothstep: (low: number, high: number, x: number): number => {
    const t = fmin(fmax((x - low) / (high - low), 0), 1);
    return t * t * (3 - 2 * t);
  },
  degrees: (x: number): number => (x * 180) / Math.PI,
  radians: (x: number): number => (x * Math.PI) / 180,
  clz: (x: number): number => Math.clz32(x),
  ctz: (x: number): number => popcount(~x & ((x | 0) - 1)),
  mulHi: (a: number, b: number): number => Number((BigInt(a >>> 0) * BigInt(b >>> 0)) >> 32n),
  rotate: (x: number, left: number): number => ((x << left) | (x >>> -(left | 0))) >>> 0,
  isnan: (x: number): boolean => Number.isNaN(x),
  isinf: (x: number): boolean => Math.abs(x) === Infinity,
  isfinite: (x: number): boolean => Number.isFinite(x),
});
