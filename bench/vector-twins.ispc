// The kernels of vector-cases.js in ISPC, in the same precision. Each takes some indices, or for a 2-D range some rows,
// and the captured arrays and numbers in their order.
#define TWIN(name) \
  export void name(uniform int begin, uniform int end, void* uniform arrays[], const uniform double numbers[])
#define ARRAY(type, name, index) uniform type* uniform name = (uniform type * uniform) arrays[index]
#define NUMBER(type, name, index) const uniform type name = (uniform type)numbers[index]
#define EACH_PIXEL(width) for (uniform int row = begin; row < end; row++) foreach (column = 0 ... width)

TWIN(mandelbrot) {
  ARRAY(int, counts, 0);
  NUMBER(int, width, 0);
  NUMBER(float, step, 1);
  NUMBER(int, limit, 2);
  EACH_PIXEL(width) {
    const float cx = column * step - 2;
    const uniform float cy = row * step - 1.5f;
    float x = 0, y = 0;
    int n = 0;
    for (; n < limit && x * x + y * y <= 4; n++) {
      const float next = x * x - y * y + cx;
      y = 2 * x * y + cy;
      x = next;
    }
    counts[row * width + column] = n;
  }
}

TWIN(kepler) {
  ARRAY(double, means, 0);
  ARRAY(double, eccentricities, 1);
  ARRAY(double, anomalies, 2);
  foreach (i = begin... end) {
    const double mean = means[i];
    const double e = eccentricities[i];
    double anomaly = mean;
    for (uniform int round = 0; round < 50; round++) {
      const double z = anomaly * anomaly;
      const double sine = anomaly * (1 - z / 6 * (1 - z / 20 * (1 - z / 42)));
      const double change = mean + e * sine - anomaly;
      anomaly += change;
      if (abs(change) < 1d-9) break;
    }
    anomalies[i] = anomaly;
  }
}

TWIN(collatz) {
  ARRAY(int, lengths, 0);
  foreach (i = begin... end) {
    unsigned int n = (i & 0xffff) + 1;
    int steps = 0;
    while (n != 1) {
      n = (n & 1) != 0 ? 3 * n + 1 : n >> 1;
      steps++;
    }
    lengths[i] = steps;
  }
}

TWIN(nBody) {
  ARRAY(float, bodies, 0);
  ARRAY(float, forces, 1);
  NUMBER(int, count, 0);
  foreach (i = begin... end) {
    const float x = bodies[4 * i], y = bodies[4 * i + 1], z = bodies[4 * i + 2];
    float fx = 0, fy = 0, fz = 0;
    for (uniform int j = 0; j < count; j++) {
      if (j == i) continue;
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
}

TWIN(nearestCentre) {
  ARRAY(float, points, 0);
  ARRAY(float, centres, 1);
  ARRAY(int, labels, 2);
  NUMBER(int, count, 0);
  foreach (i = begin... end) {
    const float x = points[3 * i], y = points[3 * i + 1], z = points[3 * i + 2];
    float least = floatbits(0x7f800000);
    int best = 0;
    for (uniform int k = 0; k < count; k++) {
      const float dx = x - centres[3 * k], dy = y - centres[3 * k + 1], dz = z - centres[3 * k + 2];
      const float distance = dx * dx + dy * dy + dz * dz;
      if (distance < least) {
        least = distance;
        best = k;
      }
    }
    labels[i] = best;
  }
}

TWIN(filter) {
  ARRAY(float, signal, 0);
  ARRAY(float, taps, 1);
  ARRAY(float, filtered, 2);
  NUMBER(int, count, 0);
  foreach (i = begin... end) {
    float sum = 0;
    for (uniform int k = 0; k < count; k++) sum += taps[k] * signal[i + k];
    filtered[i] = sum;
  }
}

TWIN(boxBlur) {
  ARRAY(unsigned int8, image, 0);
  ARRAY(unsigned int8, blurred, 1);
  NUMBER(int, width, 0);
  NUMBER(int, height, 1);
  EACH_PIXEL(width) {
    int sum = 0;
    for (uniform int dy = -2; dy <= 2; dy++) {
      const uniform int y = clamp(row + dy, 0, height - 1);
      for (uniform int dx = -2; dx <= 2; dx++) sum += image[y * width + clamp(column + dx, 0, width - 1)];
    }
    blurred[row * width + column] = sum / 25;
  }
}

TWIN(matrixProduct) {
  ARRAY(double, a, 0);
  ARRAY(double, b, 1);
  ARRAY(double, c, 2);
  NUMBER(int, n, 0);
  EACH_PIXEL(n) {
    double sum = 0;
    for (uniform int k = 0; k < n; k++) sum += a[row * n + k] * b[k * n + column];
    c[row * n + column] = sum;
  }
}

static inline float normalBelow(float x) {
  const float k = 1 / (1 + 0.2316419f * abs(x));
  const float series = k * (0.31938153f + k * (-0.356563782f + k * (1.781477937f + k * (-1.821255978f + k * 1.330274429f))));
  const float tail = 0.3989422804f * exp(-0.5f * x * x) * series;
  return x > 0 ? 1 - tail : tail;
}

TWIN(blackScholes) {
  ARRAY(float, spots, 0);
  ARRAY(float, strikes, 1);
  ARRAY(float, years, 2);
  ARRAY(float, prices, 3);
  NUMBER(float, rate, 0);
  NUMBER(float, volatility, 1);
  foreach (i = begin... end) {
    const float spread = volatility * sqrt(years[i]);
    const float d1 = (log(spots[i] / strikes[i]) + (rate + 0.5f * volatility * volatility) * years[i]) / spread;
    prices[i] = spots[i] * normalBelow(d1) - strikes[i] * exp(-rate * years[i]) * normalBelow(d1 - spread);
  }
}

TWIN(ripples) {
  ARRAY(float, heights, 0);
  NUMBER(int, width, 0);
  NUMBER(float, scale, 1);
  EACH_PIXEL(width) {
    const float x = column * scale;
    const uniform float y = row * scale;
    const float radius = sqrt(x * x + y * y);
    heights[row * width + column] = sin(8 * radius) * exp(-radius) + cos(3 * x + y);
  }
}

TWIN(gamma) {
  ARRAY(unsigned int8, pixels, 0);
  ARRAY(unsigned int8, corrected, 1);
  NUMBER(float, exponent, 0);
  foreach (i = begin... end) {
    for (uniform int c = 0; c < 3; c++) {
      const float value = 255 * pow((float)(int)pixels[4 * i + c] / 255, exponent);
      corrected[4 * i + c] = (int)round(clamp(value, 0.0f, 255.0f));
    }
    corrected[4 * i + 3] = pixels[4 * i + 3];
  }
}

TWIN(hashChain) {
  ARRAY(unsigned int, keys, 0);
  ARRAY(unsigned int, hashes, 1);
  NUMBER(int, rounds, 0);
  foreach (i = begin... end) {
    unsigned int h = keys[i];
    for (uniform int round = 0; round < rounds; round++) {
      h = (h ^ (h >> 16)) * 0x85ebca6b;
      h = (h ^ (h >> 13)) * 0xc2b2ae35 + round;
    }
    hashes[i] = h;
  }
}

TWIN(monteCarlo) {
  ARRAY(int, hits, 0);
  NUMBER(int, draws, 0);
  foreach (i = begin... end) {
    unsigned int state = i + 1;
    int inside = 0;
    for (uniform int draw = 0; draw < draws; draw++) {
      state ^= state << 13;
      state ^= state >> 17;
      state ^= state << 5;
      const int x = state & 0x7fff, y = (state >> 16) & 0x7fff;
      if (x * x + y * y < 0x40000000) inside++;
    }
    hits[i] = inside;
  }
}

TWIN(binarySearch) {
  ARRAY(float, sorted, 0);
  ARRAY(float, keys, 1);
  ARRAY(int, places, 2);
  NUMBER(int, count, 0);
  foreach (i = begin... end) {
    const float key = keys[i];
    int low = 0, high = count;
    while (low < high) {
      const int middle = (low + high) >> 1;
      if (sorted[middle] < key) low = middle + 1;
      else high = middle;
    }
    places[i] = low;
  }
}

TWIN(rotation) {
  ARRAY(float, image, 0);
  ARRAY(float, turned, 1);
  ARRAY(float, turn, 2);
  NUMBER(int, size, 0);
  EACH_PIXEL(size) {
    const float u = column * turn[0] - row * turn[1] + 200;
    const float v = column * turn[1] + row * turn[0] - 200;
    float value = 0;
    if (u >= 0 && v >= 0 && u < size - 1 && v < size - 1) {
      const int x = (int)u, y = (int)v;
      const float fx = u - x, fy = v - y;
      const int at = y * size + x;
      const float top = image[at] + fx * (image[at + 1] - image[at]);
      const float bottom = image[at + size] + fx * (image[at + size + 1] - image[at + size]);
      value = top + fy * (bottom - top);
    }
    turned[row * size + column] = value;
  }
}
