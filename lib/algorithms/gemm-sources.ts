// Matrix products in OpenCL C. A matrix is read through two steps, so that one kernel serves both transposes:
// `along` leads to the next row of A or column of B, and `down` to the next term of the sum.

const common = `
#if IS_DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif
`;

/**
 * Both matrices are first packed into panels, in the order in which the inner loop reads them. That loop keeps a
 * tile of ROWS by VECTORS vectors in registers, over DEPTH terms whose panels stay in the cache.
 */
export const forCpus = `${common}
#define COLUMNS (VECTORS * LANES)
typedef VECTOR LooseVector __attribute__((aligned(sizeof(REAL))));
#define EACH_ROW _Pragma("unroll") for (int r = 0; r < ROWS; r++)
#define EACH_VECTOR _Pragma("unroll") for (int v = 0; v < VECTORS; v++)

#define PACK(WIDTH, panel, panels, matrix, count, along, down) { \\
  global const REAL* restrict from = matrix + (panel) * WIDTH * along + (first + start) * down; \\
  global REAL* restrict to = panels + ((panel) * depth + start) * WIDTH; \\
  const long real = min((long)WIDTH, count - (long)(panel) * WIDTH); \\
  if (real == WIDTH && along == 1) { \\
    for (long k = 0; k < terms; k++) for (int j = 0; j < WIDTH; j++) to[k * WIDTH + j] = from[k * down + j]; \\
  } else if (real == WIDTH) { \\
    for (long k = 0; k < terms; k++) for (int j = 0; j < WIDTH; j++) to[k * WIDTH + j] = from[j * along + k]; \\
  } else { \\
    for (long k = 0; k < terms; k++) { \\
      for (int j = 0; j < WIDTH; j++) to[k * WIDTH + j] = j < real ? from[j * along + k * down] : 0; \\
    } \\
  } \\
}

kernel void pack(global const REAL* a, global const REAL* b, global REAL* packedA, global REAL* packedB, long m,
                 long n, long first, long depth, long alongA, long downA, long alongB, long downB) {
  const long panel = get_global_id(0), panelsOfA = (m + ROWS - 1) / ROWS;
  const long start = get_global_id(1) * DEPTH, terms = min((long)DEPTH, depth - start);
  if (panel < panelsOfA) PACK(ROWS, panel, packedA, a, m, alongA, downA)
  else PACK(COLUMNS, panel - panelsOfA, packedB, b, n, alongB, downB)
}

__attribute__((always_inline))
void multiplyTile(global const REAL* a, global const REAL* b, global REAL* c, long terms,
                  long rows, long columns, long n, REAL alpha, REAL beta) {
  VECTOR sums[ROWS][VECTORS];
  EACH_ROW EACH_VECTOR {
    sums[r][v] = 0;
    WRITE_AHEAD(c + r * n + v * LANES);
  }
  for (long k = 0; k < terms; k++, a += ROWS, b += COLUMNS) {
    VECTOR fromB[VECTORS];
    EACH_VECTOR fromB[v] = ((global const VECTOR*)b)[v];
    EACH_ROW EACH_VECTOR sums[r][v] += a[r] * fromB[v];
  }
  if (rows >= ROWS && columns >= COLUMNS) {
    EACH_ROW EACH_VECTOR {
      global LooseVector* place = (global LooseVector*)(c + r * n) + v;
      *place = beta == 0 ? alpha * sums[r][v] : alpha * sums[r][v] + beta * *place;
    }
    return;
  }
  VECTOR edge[ROWS][VECTORS];
  EACH_ROW EACH_VECTOR edge[r][v] = alpha * sums[r][v];
  for (long r = 0; r < min(rows, (long)ROWS); r++) {
    for (long j = 0; j < min(columns, (long)COLUMNS); j++) {
      const REAL product = ((private REAL*)edge[r])[j];
      c[r * n + j] = beta == 0 ? product : product + beta * c[r * n + j];
    }
  }
}

kernel void multiply(global const REAL* packedA, global const REAL* packedB, global REAL* c, long m, long n,
                     long depth, long blockRows, long blockColumns, REAL alpha, REAL beta) {
  const long top = get_global_id(0) * blockRows, left = get_global_id(1) * blockColumns;
  const long bottom = min(m, top + blockRows), right = min(n, left + blockColumns);
  for (long start = 0; start < depth; start += DEPTH) {
    for (long column = left; column < right; column += COLUMNS) {
      for (long row = top; row < bottom; row += ROWS) {
        multiplyTile(packedA + row * depth + start * ROWS, packedB + column * depth + start * COLUMNS,
                     c + row * n + column, min((long)DEPTH, depth - start), m - row, n - column, n, alpha,
                     start == 0 ? beta : 1);
      }
    }
  }
}
`;

/** A group of SIDE by SIDE work-items makes a block four times as wide and high, through tiles in local memory. */
export const forGpus = `${common}
#define BLOCK (4 * SIDE)
#define TERMS 8

// Neighbouring work-items read neighbouring elements, whichever way the matrix lies.
void load(local REAL tile[TERMS][BLOCK + 1], global const REAL* matrix, long count, long terms, long along, long down) {
  for (int at = get_local_id(1) * SIDE + get_local_id(0); at < TERMS * BLOCK; at += SIDE * SIDE) {
    const int j = along == 1 ? at % BLOCK : at / TERMS, k = along == 1 ? at / BLOCK : at % TERMS;
    tile[k][j] = j < count && k < terms ? matrix[j * along + k * down] : 0;
  }
}

kernel void multiply(global const REAL* a, global const REAL* b, global REAL* c, long m, long n, long first,
                     long depth, long alongA, long downA, long alongB, long downB, REAL alpha, REAL beta) {
  local REAL tileA[TERMS][BLOCK + 1], tileB[TERMS][BLOCK + 1];
  const long top = get_group_id(1) * BLOCK, left = get_group_id(0) * BLOCK;
  const int y = get_local_id(1), x = get_local_id(0);
  REAL sums[4][4];
  for (int r = 0; r < 4; r++) for (int j = 0; j < 4; j++) sums[r][j] = 0;
  for (long start = 0; start < depth; start += TERMS) {
    load(tileA, a + top * alongA + (first + start) * downA, m - top, depth - start, alongA, downA);
    load(tileB, b + left * alongB + (first + start) * downB, n - left, depth - start, alongB, downB);
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int k = 0; k < TERMS; k++) {
      for (int r = 0; r < 4; r++) {
        for (int j = 0; j < 4; j++) sums[r][j] += tileA[k][y + r * SIDE] * tileB[k][x + j * SIDE];
      }
    }
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  for (int r = 0; r < 4; r++) {
    for (int j = 0; j < 4; j++) {
      const long row = top + y + r * SIDE, column = left + x + j * SIDE;
      if (row >= m || column >= n) continue;
      global REAL* place = c + row * n + column;
      *place = beta == 0 ? alpha * sums[r][j] : alpha * sums[r][j] + beta * *place;
    }
  }
}
`;
