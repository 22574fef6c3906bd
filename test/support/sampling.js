// Sampling by the formulas of the OpenCL specification, in "Image Addressing and Filtering".

/** The pixels along one axis, each with its weight. An index outside the image stands for the border. */
function tapsAlong(size, s, { addressing, coordinate, filtering }) {
  const folded =
    addressing === 'repeat'
      ? s - Math.floor(s)
      : addressing === 'mirrored_repeat'
        ? Math.abs(s - 2 * Math.round(s / 2))
        : s;
  const u = coordinate === 'normalized' ? folded * size : folded;
  const place = (i) =>
    addressing === 'repeat'
      ? (i + size) % size
      : addressing === 'clamp'
        ? i
        : Math.min(Math.max(i, 0), size - 1);
  if (filtering === 'nearest') return [[place(Math.floor(u)), 1]];
  const below = Math.floor(u - 0.5);
  const share = u - 0.5 - below;
  return [
    [place(below), 1 - share],
    [place(below + 1), share],
  ];
}

export function sample(data, size, modes, point) {
  const colour = [0, 0, 0, 0];
  const visit = (axis, pixel, weight) => {
    if (axis < 0)
      return colour.forEach((_, channel) => (colour[channel] += weight * data[4 * pixel + channel]));
    for (const [i, share] of tapsAlong(size[axis], point[axis], modes)) {
      if (i >= 0 && i < size[axis]) visit(axis - 1, pixel * size[axis] + i, weight * share);
    }
  };
  visit(size.length - 1, 0, 1);
  return colour;
}

export const allModes = ['clamp_to_edge', 'clamp', 'none', 'repeat', 'mirrored_repeat'].flatMap(
  (addressing) =>
    (addressing.endsWith('repeat') ? ['normalized'] : ['normalized', 'unnormalized']).flatMap((coordinate) =>
      ['nearest', 'linear'].map((filtering) => ({ addressing, coordinate, filtering })),
    ),
);
