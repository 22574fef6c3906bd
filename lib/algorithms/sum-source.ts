// Sums and prefix sums for a CPU, in OpenCL C. NUMBER is the element type, and VECTOR has 16 of them.

export const sumSource = `
#if IS_DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif
typedef VECTOR LooseVector __attribute__((aligned(sizeof(NUMBER))));
// Of floats, only -0 leaves every number as it is.
#define NOTHING (-(NUMBER)0)
// A float takes at most this many plain additions in a row, so that its error does not grow with the length.
#define RUN 64

// Kahan's sum: \`excess\` is what rounding has added so far. For integers it stays 0.
typedef struct { NUMBER sum, excess; } Total;

Total plus(Total total, NUMBER x) {
  const NUMBER term = x - total.excess, sum = total.sum + term, excess = (sum - total.sum) - term;
  // An infinite sum has no excess.
  const Total next = { sum, excess - excess == 0 ? excess : 0 };
  return next;
}

// Four parts are read side by side, which keeps more reads on their way.
NUMBER sumOf(global const NUMBER* input, size_t count) {
  global const LooseVector* from = (global const LooseVector*)input;
  const size_t part = count / 64;
  Total total = { NOTHING, 0 };
  for (size_t start = 0; start < part; start += RUN) {
    VECTOR a = NOTHING, b = a, c = a, d = a;
    for (size_t i = start; i < min(part, start + RUN); i++) {
      a += from[i];
      b += from[i + part];
      c += from[i + 2 * part];
      d += from[i + 3 * part];
    }
    a = (a + b) + (c + d);
    a.lo += a.hi;
    a.lo.lo += a.lo.hi;
    total = plus(total, (a.s0 + a.s1) + (a.s2 + a.s3));
  }
  for (size_t i = 64 * part; i < count; i++) total = plus(total, input[i]);
  return total.sum;
}

kernel void sumShares(global const void* input, global void* totals, ulong length, ulong share) {
  const size_t own = get_global_id(0);
  ((global NUMBER*)totals)[own] = sumOf((global const NUMBER*)input + own * share, min(share, length - own * share));
}

// Given a constant for \`zero\`, LLVM shifts lanes with vpexpand, which takes over twice as long on AMD's processors.
void scan(global const NUMBER* input, global NUMBER* output, size_t count, Total total, NUMBER zero, int isExclusive,
          size_t ahead) {
  const VECTOR zeros = zero;
  for (size_t start = 0; start < count / 16; start += RUN) {
    VECTOR before = zero;
    for (size_t i = start; i < min(count / 16, start + RUN); i++) {
      VECTOR v = ((global const LooseVector*)input)[i];
      v += (VECTOR)(zeros.s0, v.lo, v.s89ab, v.scde);
      v += (VECTOR)(zeros.s01, v.lo, v.s89ab, v.scd);
      v += (VECTOR)(zeros.s0123, v.lo, v.s89ab);
      v += (VECTOR)(zeros.lo, v.lo);
      ((global LooseVector*)output)[i] =
          total.sum + (before + (isExclusive ? (VECTOR)(zeros.s0, v.lo, v.s89ab, v.scde) : v));
      before += v.sf;
      READ_AHEAD(input + 16 * i + ahead);
      WRITE_AHEAD(output + 16 * i + 2048 / sizeof(NUMBER));
    }
    total = plus(total, before.s0);
  }
  for (size_t i = count / 16 * 16; i < count; i++) {
    const Total next = plus(total, input[i]);
    output[i] = isExclusive ? total.sum : next.sum;
    total = next;
  }
}

// What a worker tells the others of a chunk: a flag, and the bits of its sum.
typedef struct { uint isReady, words[2]; } Notice;
typedef union { NUMBER number; uint words[2]; } Bits;

void publish(global Notice* notice, NUMBER sum) {
  Bits bits = { .words = { 0, 0 } };
  bits.number = sum;
  atomic_xchg(notice->words, bits.words[0]);
  atomic_xchg(notice->words + 1, bits.words[1]);
  FENCE();
  atomic_xchg(&notice->isReady, 1);
  FENCE();
}

// A worker whose thread is not running would hold up the others, so they add up its chunk themselves. In place, that
// chunk may be changing meanwhile, but only once its notice is ready.
NUMBER sumOfEarlierChunk(global Notice* notice, global const NUMBER* chunk) {
  for (int tries = 0; !atomic_or(&notice->isReady, 0); tries++) {
    if (!IS_NATIVE || tries < 64) continue;
    const NUMBER sum = sumOf(chunk, CHUNK);
    FENCE();
    if (!atomic_or(&notice->isReady, 0)) return sum;
  }
  FENCE();
  const Bits bits = { .words = { atomic_or(notice->words, 0), atomic_or(notice->words + 1, 0) } };
  return bits.number;
}

// Workers take chunks in turn. Each adds up its chunk, which brings it to the cache, and then scans it there. All add
// the chunks' sums in one order, so the result does not depend on who took which. \`board\` starts as zeros.
kernel void scanChunks(global const void* inputBytes, global void* output, global uint* board, ulong length,
                       NUMBER zero, int isExclusive, NUMBER init) {
  global const NUMBER* input = inputBytes;
  global Notice* notices = (global Notice*)(board + 1);
  Total total = { init, 0 };
  if (!board) return scan(input, output, length, total, zero, isExclusive, 4096 / sizeof(NUMBER));
  size_t added = 0;
  for (size_t own = atomic_inc(board); own * CHUNK < length; own = atomic_inc(board)) {
    const size_t start = own * CHUNK, count = min((ulong)CHUNK, length - start);
    publish(notices + own, sumOf(input + start, count));
    for (; added < own; added++) total = plus(total, sumOfEarlierChunk(notices + added, input + added * CHUNK));
    // Meanwhile it fetches the chunk that it will probably take next.
    scan(input + start, (global NUMBER*)output + start, count, total, zero, isExclusive, CHUNK * get_global_size(0));
  }
}
`;
