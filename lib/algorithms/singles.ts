// Searching the single-precision numbers in their order. A rank counts them from zero, and is negative below it.

const single = new Float32Array(1);
const bits = new Int32Array(single.buffer);
const rankOfInfinity = 0x7f80_0000;

function rankOf(value: number): number {
  single[0] = Math.abs(value);
  return Math.sign(value) * (bits[0] as number);
}

function singleAt(rank: number): number {
  bits[0] = Math.abs(rank);
  return rank < 0 ? -(single[0] as number) : (single[0] as number);
}

/** `holds` is false for -Infinity and true for Infinity, and changes once. A `guess` that is close saves time. */
export function leastSingleWhere(holds: (value: number) => boolean, guess: number): number {
  let [below, above] = [-rankOfInfinity, rankOfInfinity];
  const narrow = (rank: number): void => {
    if (rank <= below || rank >= above) return;
    if (holds(singleAt(rank))) above = rank;
    else below = rank;
  };
  const near = rankOf(guess);
  for (const rank of [near, near - 1, near + 1]) narrow(rank);
  while (above - below > 1) narrow(Math.floor((below + above) / 2));
  return singleAt(above);
}
