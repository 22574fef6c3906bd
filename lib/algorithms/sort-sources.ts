// Radix sorts in OpenCL C. KEY and VALUE are unsigned integers of the elements' widths.

const common = `
#define SIGN ((KEY)1 << (8 * sizeof(KEY) - 1))

// An unsigned integer that sorts as TypedArray.prototype.sort does: -0 before 0, and NaNs last.
KEY rank(KEY bits) {
#if defined(INFINITE)
  if ((KEY)(bits & ~SIGN) > INFINITE) return ~(KEY)0;
  return bits ^ (((KEY)0 - (bits >> (8 * sizeof(KEY) - 1))) | SIGN);
#else
  return IS_SIGNED ? bits ^ SIGN : bits;
#endif
}
`;

/**
 * One pass spreads the keys over buckets that fit in a core's cache, by the top bits of their range. Each bucket is
 * then sorted there, from its lowest digit up. Only the first pass waits for memory.
 */
export const forCpus = `${common}
typedef struct { KEY least; uint shift; } Span;

Span spanOf(global const KEY* bounds, uint workers, uint bucketBits) {
  KEY least = bounds[0], greatest = bounds[1];
  for (uint worker = 1; worker < workers; worker++) {
    least = min(least, bounds[2 * worker]);
    greatest = max(greatest, bounds[2 * worker + 1]);
  }
  const int bits = 64 - clz((ulong)(KEY)(greatest - least));
  const Span span = { least, max(0, bits - (int)bucketBits) };
  return span;
}

#define PLACE(key) ((KEY)(rank(key) - span.least))
#define SHARE \\
  const size_t worker = get_global_id(0); \\
  const size_t start = worker * share, end = min((size_t)length, start + share);

kernel void findBounds(global const void* keyBytes, global void* boundBytes, uint length, uint share) {
  global const KEY* keys = keyBytes;
  global KEY* bounds = boundBytes;
  SHARE
  KEY least = ~(KEY)0, greatest = 0;
  for (size_t i = start; i < end; i++) {
    const KEY key = rank(keys[i]);
    least = key < least ? key : least;
    greatest = key > greatest ? key : greatest;
  }
  bounds[2 * worker] = least;
  bounds[2 * worker + 1] = greatest;
}

kernel void countBuckets(global const void* keyBytes, global const void* bounds, global uint* counts, uint length,
                         uint share, uint workers, uint bucketBits) {
  global const KEY* keys = keyBytes;
  SHARE
  const Span span = spanOf(bounds, workers, bucketBits);
  uint own[MOST_BUCKETS];
  for (uint bucket = 0; bucket < 1u << bucketBits; bucket++) own[bucket] = 0;
  for (size_t i = start; i < end; i++) own[PLACE(keys[i]) >> span.shift]++;
  for (uint bucket = 0; bucket < 1u << bucketBits; bucket++) counts[(worker << bucketBits) + bucket] = own[bucket];
}

kernel void spread(global const void* keyBytes, global void* spareKeyBytes, global const void* valueBytes,
                   global void* spareValueBytes, global const void* bounds, global const uint* counts,
                   global uint* starts, uint length, uint share, uint workers, uint bucketBits) {
  global const KEY* restrict keys = keyBytes;
  global KEY* restrict spareKeys = spareKeyBytes;
  SHARE
  const Span span = spanOf(bounds, workers, bucketBits);
  uint next[MOST_BUCKETS];
  uint sum = 0;
  for (uint bucket = 0; bucket < 1u << bucketBits; bucket++) {
    if (worker == 0) starts[bucket] = sum;
    for (uint other = 0; other < workers; other++) {
      if (other == worker) next[bucket] = sum;
      sum += counts[(other << bucketBits) + bucket];
    }
  }
  if (worker == 0) starts[1u << bucketBits] = sum;
  for (size_t i = start; i < end; i++) {
    const KEY key = keys[i];
    const size_t at = next[PLACE(key) >> span.shift]++;
    spareKeys[at] = key;
    if (HAS_VALUES) ((global VALUE*)spareValueBytes)[at] = ((global const VALUE*)valueBytes)[i];
    WRITE_AHEAD(spareKeys + at + 64 / sizeof(KEY));
  }
}

kernel void sortBuckets(global void* keyBytes, global void* spareKeyBytes, global void* valueBytes,
                        global void* spareValueBytes, global const void* bounds, global const uint* starts,
                        uint workers, uint bucketBits) {
  const size_t start = starts[get_global_id(0)], count = starts[get_global_id(0) + 1] - start;
  const Span span = spanOf(bounds, workers, bucketBits);
  global KEY* const home = (global KEY*)keyBytes + start;
  global KEY *from = (global KEY*)spareKeyBytes + start, *to = home;
  global VALUE *fromValues = (global VALUE*)spareValueBytes + start, *toValues = (global VALUE*)valueBytes + start;
  if (count == 0) return;

  // Wide digits save passes, but only a bucket with many keys repays their counters.
  const uint widest = clamp(29 - (int)clz((uint)count), 4, WIDEST_DIGIT);
  const uint passes = count == 1 ? 0 : (span.shift + widest - 1) / widest;
  const uint width = passes == 0 ? 0 : (span.shift + passes - 1) / passes;
  const uint mask = (1u << width) - 1;
  uint next[1 << WIDEST_DIGIT];
  for (uint shift = 0; shift < passes * width; shift += width) {
    for (uint digit = 0; digit <= mask; digit++) next[digit] = 0;
    for (size_t i = 0; i < count; i++) {
      next[(PLACE(from[i]) >> shift) & mask]++;
      WRITE_AHEAD(to + i);
    }
    if (next[(PLACE(from[0]) >> shift) & mask] == count) continue;
    for (uint digit = 0, sum = 0; digit <= mask; digit++) {
      const uint own = next[digit];
      next[digit] = sum;
      sum += own;
    }
    for (size_t i = 0; i < count; i++) {
      const KEY key = from[i];
      const size_t at = next[(PLACE(key) >> shift) & mask]++;
      to[at] = key;
      if (HAS_VALUES) toValues[at] = fromValues[i];
    }
    global KEY* const keys = from;
    global VALUE* const values = fromValues;
    from = to, fromValues = toValues;
    to = keys, toValues = values;
  }
  if (from == home) return;
  for (size_t i = 0; i < count; i++) to[i] = from[i];
  for (size_t i = 0; HAS_VALUES && i < count; i++) toValues[i] = fromValues[i];
}
`;

/** Four bits at a time. Each group sorts its tile in local memory first, so that its writes are in runs. */
export const forGpus = `${common}
#define TILE (GROUP * EACH)
#define DIGIT(key) ((uint)(rank(key) >> shift) & 15)

kernel void countDigits(global const void* keyBytes, global uint* counts, uint length, uint shift) {
  global const KEY* keys = (global const KEY*)keyBytes + get_group_id(0) * TILE;
  const uint id = get_local_id(0), count = min((size_t)TILE, length - get_group_id(0) * TILE);
  local uint own[16];
  for (uint digit = id; digit < 16; digit += GROUP) own[digit] = 0;
  barrier(CLK_LOCAL_MEM_FENCE);
  for (uint k = id; k < count; k += GROUP) atomic_inc(own + DIGIT(keys[k]));
  barrier(CLK_LOCAL_MEM_FENCE);
  for (uint digit = id; digit < 16; digit += GROUP) counts[digit * get_num_groups(0) + get_group_id(0)] = own[digit];
}

// Turns each digit's row into the sums of its earlier counts, and puts the total after them.
#if HAS_SUB_GROUPS
#pragma OPENCL EXTENSION cl_khr_subgroups : enable
// Rusticl crashes on a sub-group's id in a function that it does not inline.
__attribute__((always_inline))
void sumRows(local ushort (*table)[GROUP + 1]) {
  // Rusticl's get_sub_group_size() is wrong for a short last sub-group.
  const uint lane = get_sub_group_local_id(), most = get_max_sub_group_size();
  const uint lanes = min(most, GROUP - get_sub_group_id() * most);
  for (uint digit = get_sub_group_id(); digit < 16; digit += get_num_sub_groups()) {
    uint sum = 0;
    for (uint first = 0; first < GROUP; first += lanes) {
      const uint item = first + lane, own = item < GROUP ? table[digit][item] : 0;
      const uint before = sum + sub_group_scan_exclusive_add(own);
      if (item < GROUP) table[digit][item] = before;
      sum = sub_group_broadcast(before + own, lanes - 1);
    }
    if (lane == 0) table[digit][GROUP] = sum;
  }
}
#else
void sumRows(local ushort (*table)[GROUP + 1]) {
  for (uint digit = get_local_id(0); digit < 16; digit += GROUP) {
    ushort sum = 0;
    for (uint item = 0; item < GROUP; item++) {
      const ushort own = table[digit][item];
      table[digit][item] = sum;
      sum += own;
    }
    table[digit][GROUP] = sum;
  }
}
#endif

kernel void moveByDigit(global const void* keyBytes, global void* toKeys, global const void* values,
                        global void* toValues, global const uint* offsets, uint length, uint shift) {
  const size_t first = get_group_id(0) * TILE;
  const uint id = get_local_id(0), count = min((size_t)TILE, length - first);
  const uint start = id * EACH, end = min(start + EACH, count);
  local KEY tile[TILE];
  // For each digit and work-item: how many keys it has, and then how many the work-items before it have.
  local ushort table[16][GROUP + 1];
  local ushort starts[16], order[TILE];

  for (uint k = id; k < count; k += GROUP) tile[k] = ((global const KEY*)keyBytes)[first + k];
  for (uint digit = 0; digit < 16; digit++) table[digit][id] = 0;
  barrier(CLK_LOCAL_MEM_FENCE);
  for (uint k = start; k < end; k++) table[DIGIT(tile[k])][id]++;
  barrier(CLK_LOCAL_MEM_FENCE);
  sumRows(table);
  barrier(CLK_LOCAL_MEM_FENCE);
  for (uint digit = id; digit < 16; digit += GROUP) {
    ushort sum = 0;
    for (uint lower = 0; lower < digit; lower++) sum += table[lower][GROUP];
    starts[digit] = sum;
  }
  barrier(CLK_LOCAL_MEM_FENCE);
  for (uint k = start; k < end; k++) {
    const uint digit = DIGIT(tile[k]);
    order[starts[digit] + table[digit][id]++] = k;
  }
  barrier(CLK_LOCAL_MEM_FENCE);
  for (uint k = id; k < count; k += GROUP) {
    const KEY key = tile[order[k]];
    const uint at = offsets[DIGIT(key) * get_num_groups(0) + get_group_id(0)] + k - starts[DIGIT(key)];
    ((global KEY*)toKeys)[at] = key;
    if (HAS_VALUES) ((global VALUE*)toValues)[at] = ((global const VALUE*)values)[first + order[k]];
  }
}
`;
