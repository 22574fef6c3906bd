// Five helpers that use their module's constants and each other.
const knee = 0.25;
const gains = { low: 0.5, high: 1.5 };

const soften = (x) => x / (1 + Math.abs(x) * knee);
export const compress = (x) => soften(x) * gains.low;
export const expand = (x) => soften(x) * gains.high;
export const bend = (x) => (x < knee ? compress(x) : expand(x));
export const ramp = (x) => Math.max(0, x - knee);
