// Filters of 3 × 3 weights for grey images. Each becomes a kernel of its own, so its weights are constants.

const kernels = new Map();
const mostKernels = 1000;

/** `weights` are nine small integers. The result takes `([y, x], { input, output, width, height })`. */
export function filterFor(weights) {
  // Only checked numbers go into the text.
  if (weights.length !== 9 || !weights.every((weight) => Number.isInteger(weight) && Math.abs(weight) < 1000))
    throw new RangeError('weights must be nine integers from -999 to 999');
  const key = weights.join();
  if (kernels.has(key)) return kernels.get(key);

  const [rows, columns] = [
    ['up', 'y', 'down'],
    ['left', 'x', 'right'],
  ];
  const terms = weights.map(
    (weight, k) => `${weight} * input[${rows[Math.floor(k / 3)]} * width + ${columns[k % 3]}]`,
  );
  const divisor = weights.reduce((a, b) => a + b) || 1;
  const text = `return function filter(point, { input, output, width, height }) {
    const y = point[0], up = Math.max(y - 1, 0), down = Math.min(y + 1, height - 1);
    const x = point[1], left = Math.max(x - 1, 0), right = Math.min(x + 1, width - 1);
    output[y * width + x] = Math.trunc((${terms.join(' + ')}) / ${divisor});
  }`;
  if (kernels.size === mostKernels) kernels.delete(kernels.keys().next().value);
  kernels.set(key, new Function(text)());
  return kernels.get(key);
}

/** The same filter as an ordinary loop. */
export function filterInJavaScript([a, b, c, d, e, f, g, h, i], input, width, height) {
  const output = new Uint8ClampedArray(width * height);
  const divisor = a + b + c + d + e + f + g + h + i || 1;
  for (let y = 0; y < height; y++) {
    const [up, row, down] = [Math.max(y - 1, 0) * width, y * width, Math.min(y + 1, height - 1) * width];
    for (let x = 0; x < width; x++) {
      const left = Math.max(x - 1, 0);
      const right = Math.min(x + 1, width - 1);
      const above = a * input[up + left] + b * input[up + x] + c * input[up + right];
      const beside = d * input[row + left] + e * input[row + x] + f * input[row + right];
      const below = g * input[down + left] + h * input[down + x] + i * input[down + right];
      output[row + x] = Math.trunc((above + beside + below) / divisor);
    }
  }
  return output;
}
