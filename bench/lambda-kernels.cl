// The hand-written twins of the TypeScript kernels in lambdas.js.
kernel void saxpy(global const float* x, global float* y, float a) {
  const size_t i = get_global_id(0);
  y[i] += a * x[i];
}

kernel void stencil(global const float* from, global float* to, int width) {
  const size_t at = (get_global_id(1) + 1) * width + get_global_id(0) + 1;
  to[at] = 0.2f * (from[at] + from[at - 1] + from[at + 1] + from[at - width] + from[at + width]);
}

kernel void mandelbrot(global int* counts, int width, float step, int limit) {
  const int row = get_global_id(1), column = get_global_id(0);
  const float cx = column * step - 2, cy = row * step - 1.5f;
  float x = 0, y = 0;
  int n = 0;
  for (; n < limit && x * x + y * y <= 4; n++) {
    const float next = x * x - y * y + cx;
    y = 2 * x * y + cy;
    x = next;
  }
  counts[row * width + column] = n;
}

kernel void nBody(global const float* bodies, global float* forces, int count) {
  const int i = get_global_id(0);
  const float x = bodies[4 * i], y = bodies[4 * i + 1], z = bodies[4 * i + 2];
  float fx = 0, fy = 0, fz = 0;
  for (int j = 0; j < count; j++) {
    const float dx = bodies[4 * j] - x, dy = bodies[4 * j + 1] - y, dz = bodies[4 * j + 2] - z;
    const float squared = dx * dx + dy * dy + dz * dz + 0.01f;
    const float pull = bodies[4 * j + 3] / (squared * sqrt(squared));
    fx += dx * pull;
    fy += dy * pull;
    fz += dz * pull;
  }
  forces[3 * i] = fx;
  forces[3 * i + 1] = fy;
  forces[3 * i + 2] = fz;
}

kernel void multiply(global const float* a, global const float* b, global float* c, local float* tileA,
                     local float* tileB, int n) {
  const int row = get_global_id(1), column = get_global_id(0);
  const int r = get_local_id(1), k = get_local_id(0);
  float sum = 0;
  for (int start = 0; start < n; start += 16) {
    tileA[r * 16 + k] = a[row * n + start + k];
    tileB[r * 16 + k] = b[(start + r) * n + column];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int j = 0; j < 16; j++) sum += tileA[r * 16 + j] * tileB[j * 16 + k];
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  c[row * n + column] = sum;
}

kernel void histogram(global const uchar* bytes, global uint* bins) {
  atomic_add(bins + bytes[get_global_id(0)], 1);
}
