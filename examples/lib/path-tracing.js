// A path tracer in plain JavaScript, which runs as it is in Node and on a device.

/** On a device, what is computed from a single stays single, which is faster and enough for a picture. */
const random = () => Math.fround(Math.random());

export class Vec3 {
  constructor(x, y, z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }

  /** Any direction is as likely as any other. */
  static randomDirection() {
    const [height, angle] = [2 * random() - 1, 2 * Math.PI * random()];
    const radius = Math.sqrt(1 - height * height);
    return new Vec3(radius * Math.cos(angle), height, radius * Math.sin(angle));
  }

  plus({ x, y, z }) {
    return new Vec3(this.x + x, this.y + y, this.z + z);
  }

  minus({ x, y, z }) {
    return new Vec3(this.x - x, this.y - y, this.z - z);
  }

  times({ x, y, z }) {
    return new Vec3(this.x * x, this.y * y, this.z * z);
  }

  scaled(factor) {
    return new Vec3(this.x * factor, this.y * factor, this.z * factor);
  }

  dot({ x, y, z }) {
    return this.x * x + this.y * y + this.z * z;
  }

  cross({ x, y, z }) {
    return new Vec3(this.y * z - this.z * y, this.z * x - this.x * z, this.x * y - this.y * x);
  }

  normalized() {
    return this.scaled(1 / Math.sqrt(this.dot(this)));
  }

  reflected(normal) {
    return this.minus(normal.scaled(2 * this.dot(normal)));
  }
}

class Matte {
  constructor(colour) {
    this.colour = colour;
  }

  scatter(direction, normal) {
    return normal.plus(Vec3.randomDirection());
  }
}

class Metal {
  constructor(colour, roughness) {
    this.colour = colour;
    this.roughness = roughness;
  }

  scatter(direction, normal) {
    return direction.reflected(normal).plus(Vec3.randomDirection().scaled(this.roughness));
  }
}

class Glass {
  colour = new Vec3(1, 1, 1);
  refractiveIndex = 1.5;

  scatter(direction, outward) {
    const isEntering = direction.dot(outward) < 0;
    const normal = isEntering ? outward : outward.scaled(-1);
    const ratio = isEntering ? 1 / this.refractiveIndex : this.refractiveIndex;
    const cosine = -direction.dot(normal);
    const refracted = 1 - ratio * ratio * (1 - cosine * cosine);
    // Schlick's approximation of how much is reflected.
    if (refracted < 0 || random() < 0.04 + 0.96 * (1 - cosine) ** 5) return direction.reflected(normal);
    return direction.scaled(ratio).plus(normal.scaled(ratio * cosine - Math.sqrt(refracted)));
  }
}

class Sphere {
  constructor(centre, radius, material) {
    this.centre = centre;
    this.radius = radius;
    this.material = material;
  }

  /** How far a ray goes before it meets the surface, or null if it never does. */
  distanceAlong(origin, direction) {
    const offset = this.centre.minus(origin);
    const middle = offset.dot(direction);
    const discriminant = middle * middle - offset.dot(offset) + this.radius * this.radius;
    if (discriminant < 0) return null;
    const half = Math.sqrt(discriminant);
    const distance = middle - half > 0.001 ? middle - half : middle + half;
    return distance > 0.001 ? distance : null;
  }
}

const ball = (x, z, radius, material) => new Sphere(new Vec3(x, radius, z), radius, material);

/** The small balls lie on a spiral, and go round the colours. */
function smallBall(_, k) {
  const [angle, distance] = [2.4 * k, 2.6 + 0.11 * k];
  const colour = new Vec3(...[0, 2.1, 4.2].map((phase) => 0.5 + 0.42 * Math.cos(0.9 * k + phase)));
  const material = k % 7 === 3 ? new Glass() : k % 4 === 1 ? new Metal(colour, 0.15) : new Matte(colour);
  return ball(1.3 * distance * Math.cos(angle), distance * Math.sin(angle), 0.3, material);
}

const spheres = [
  new Sphere(new Vec3(0, -500, 0), 500, new Matte(new Vec3(0.55, 0.53, 0.5))),
  ball(0, 0.6, 1, new Glass()),
  ball(-2.05, -0.3, 1, new Matte(new Vec3(0.75, 0.16, 0.1))),
  ball(2.05, -0.3, 1, new Metal(new Vec3(0.9, 0.75, 0.45), 0.02)),
  ...Array.from({ length: 24 }, smallBall),
];

const sun = new Vec3(-0.6, 0.6, 0.5).normalized();
const mostBounces = 8;

function skyColour(direction) {
  const height = Math.max(0, direction.y);
  const glow = 14 * Math.max(0, direction.dot(sun) - 0.5) ** 2;
  const sky = new Vec3(0.75 - 0.55 * height, 0.75 - 0.4 * height, 0.85 - 0.15 * height);
  return sky.plus(new Vec3(1, 0.85, 0.6).scaled(glow));
}

/** The light that comes back along a ray. */
function trace(origin, direction) {
  let throughput = new Vec3(1, 1, 1);
  for (let bounce = 0; bounce < mostBounces; bounce++) {
    let [nearest, shortest] = [null, Infinity];
    for (const sphere of spheres) {
      const distance = sphere.distanceAlong(origin, direction);
      if (distance !== null && distance < shortest) [nearest, shortest] = [sphere, distance];
    }
    if (!nearest) return throughput.times(skyColour(direction));
    origin = origin.plus(direction.scaled(shortest));
    const normal = origin.minus(nearest.centre).scaled(1 / nearest.radius);
    direction = nearest.material.scatter(direction, normal).normalized();
    throughput = throughput.times(nearest.material.colour);
  }
  return new Vec3(0, 0, 0);
}

const eye = new Vec3(1.5, 2.6, 10);
const forward = new Vec3(0, 0.55, 0).minus(eye).normalized();
const right = forward.cross(new Vec3(0, 1, 0)).normalized();
const up = right.cross(forward);

/** Gives a function that paints one pixel of an RGBA picture. */
export function painterOf({ pixels, width, height, samples }) {
  return ([row, column]) => {
    let light = new Vec3(0, 0, 0);
    for (let sample = 0; sample < samples; sample++) {
      const across = (column + random() - width / 2) / height;
      const down = (row + random() - height / 2) / height;
      light = light.plus(
        trace(eye, forward.scaled(2).plus(right.scaled(across)).minus(up.scaled(down)).normalized()),
      );
    }
    const { x, y, z } = light.scaled(1 / samples);
    pixels.set([...[x, y, z].map((channel) => 255 * Math.sqrt(channel)), 255], 4 * (row * width + column));
  };
}

export function meanBrightness(pixels) {
  return pixels.reduce((sum, value, k) => (k % 4 === 3 ? sum : sum + value), 0) / (0.75 * pixels.length);
}
