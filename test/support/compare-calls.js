// Runs the calls of package-calls.js in a kernel and in JavaScript.
import * as sycl from 'sycl-node';

const [rows, width, resultWidth] = [20, 40, 16];

function put(out, at, result) {
  if (result === null) out[at] = -1;
  else if (typeof result === 'object') out.set(result, at);
  else out[at] = result ?? -2;
}

function launchFor(calls, Type) {
  const x = Type.from({ length: rows * width }, (_, k) => Math.fround(0.5 + 0.4 * Math.sin(k * k)));
  const out = new Type(rows * calls.length * resultWidth);
  const lines = calls.map((_, n) => `put(out, (${n * rows} + i) * ${resultWidth}, calls[${n}](row));`);
  const text = `return (i) => { const row = x.subarray(i * ${width}); ${lines.join('\n')} };`;
  return {
    out,
    kernel: new Function('x', 'out', 'put', 'calls', text)(
      x,
      out,
      put,
      calls.map(({ call }) => call),
    ),
  };
}

/** Undefined if the call can be translated. */
export function refusalOf(queue, call, Type) {
  try {
    sycl.kernelSource(queue, rows, launchFor([call], Type).kernel);
  } catch (error) {
    if (error.code !== 'build') throw error;
    return error.message;
  }
}

/** The names of the calls whose results differ by more than the tolerance. All share one build. */
export async function wrongAmong(queue, calls, Type, tolerance) {
  const [actual, expected] = [launchFor(calls, Type), launchFor(calls, Type)];
  await queue.parallelFor(rows, actual.kernel).wait();
  for (let i = 0; i < rows; i++) expected.kernel(i);
  const differs = (wanted, k) =>
    !Object.is(actual.out[k], wanted) &&
    !(Math.abs(actual.out[k] - wanted) <= tolerance * Math.max(1, Math.abs(wanted)));
  const places = [...expected.out.keys()].filter((k) => differs(expected.out[k], k));
  return [...new Set(places.map((k) => calls[Math.floor(k / (rows * resultWidth))].name))];
}
