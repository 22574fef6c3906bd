// `Math.random` in kernels. Devices and the host device run this one text, so they draw the same numbers.

/**
 * Takes the launch's key and the halves of a work-item's linear id, and gives the function that draws. Three Feistel
 * rounds give each work-item 64 bits of its own. A draw hashes a counter with them, and keeps the 24 bits that a
 * single holds. The constants of `mix` are from Chris Wellons's hash prospector.
 */
export const randomStreamText = `(keyLow, keyHigh, idLow, idHigh) => {
  const mix = (x) => {
    const y = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
    const z = Math.imul(y ^ (y >>> 15), 0x735a2d97);
    return z ^ (z >>> 15);
  };
  const first = idHigh ^ mix(idLow ^ keyLow);
  const salt = idLow ^ mix(first ^ keyHigh);
  let counter = first ^ mix(salt ^ keyLow);
  return () => {
    counter = (counter - 0x61c88647) | 0;
    return (mix(mix(counter) ^ salt) >>> 8) * 2 ** -24;
  };
}`;

/** The key of one launch: SplitMix64's output for the queue's seed and the count of launches before it. */
export function launchKey(seed: bigint, count: number): [number, number] {
  const mix = (x: bigint): bigint => {
    const y = BigInt.asUintN(64, (x ^ (x >> 30n)) * 0xbf58476d1ce4e5b9n);
    const z = BigInt.asUintN(64, (y ^ (y >> 27n)) * 0x94d049bb133111ebn);
    return z ^ (z >> 31n);
  };
  const key = mix(
    BigInt.asUintN(64, mix(BigInt.asUintN(64, seed)) + BigInt(count + 1) * 0x9e3779b97f4a7c15n),
  );
  return [Number(BigInt.asIntN(32, key)), Number(BigInt.asIntN(32, key >> 32n))];
}
