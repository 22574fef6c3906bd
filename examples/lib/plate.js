// One rank's rows of a square plate, along which heat spreads. Each array has a halo above and below them.
import * as sycl from 'sycl-node';

export class Plate {
  #steps = 0;

  /**
   * `temperatureAt(row, column)` gives the start. The left and right edges keep theirs, as do the rows beyond the plate.
   * A halo of `depth` rows lasts for that many steps, at the price of working out some of the neighbour's rows too.
   */
  constructor(world, q, width, temperatureAt, depth = 4) {
    const { rank, size } = world;
    if (width < 2 * depth * size)
      throw new RangeError(`${size} ranks need at least ${2 * depth * size} rows.`);
    Object.assign(this, { world, q, width, depth });
    const firstRow = this.#firstRowOf(rank);
    this.rows = this.#firstRowOf(rank + 1) - firstRow;
    this.above = rank > 0 ? rank - 1 : null;
    this.below = rank < size - 1 ? rank + 1 : null;

    const height = this.rows + 2 * depth;
    [this.now, this.next] = ['even', 'odd'].map((name) => {
      const values = new Float32Array(height * width);
      for (let r = 0; r < height; r++)
        for (let c = 0; c < width; c++) values[r * width + c] = temperatureAt(firstRow + r - depth, c);
      return new sycl.Buffer(values, [height, width], { name });
    });
  }

  /** Nothing here waits. Each kernel names its rows, so only those beside a halo follow the messages. */
  step() {
    const { world, q, rows, depth, above, below } = this;
    const age = this.#steps++ % depth;
    // With each step, one row less of a halo is right.
    const extraAt = (neighbour) => (neighbour === null ? 0 : depth - 1 - age);
    let [top, end] = [depth - extraAt(above), depth + rows + extraAt(below)];

    if (age === 0) {
      const band = (first) => ({ buffer: this.now, offset: [first, 0], range: [depth, this.width] });
      world.sendReceive(q, band(depth), above, band(0), above);
      world.sendReceive(q, band(rows), below, band(depth + rows), below);
      if (above !== null) {
        this.#relax(top, depth);
        top += depth;
      }
      if (below !== null) {
        end -= depth;
        this.#relax(end, depth);
      }
    }
    this.#relax(top, end - top);
    [this.now, this.next] = [this.next, this.now];
  }

  #firstRowOf(rank) {
    return Math.floor((this.width * rank) / this.world.size);
  }

  #relax(first, count) {
    const { width } = this;
    this.q.submit((h) => {
      const from = this.now.getAccess(h, 'read', { offset: [first - 1, 0], range: [count + 2, width] });
      const to = this.next.getAccess(h, 'write', { offset: [first, 0], range: [count, width] });
      h.parallelFor([count, width - 2], { from, to }, function relax([r, c], { from, to }) {
        to[r][c + 1] = 0.25 * (from[r][c + 1] + from[r + 2][c + 1] + from[r + 1][c] + from[r + 1][c + 2]);
      });
    });
  }

  /** The most that the last step changed any point of the whole plate. */
  async largestChange() {
    const { world, q } = this;
    const own = { offset: [this.depth, 0], range: [this.rows, this.width] };
    const change = sycl.mallocShared(Float32Array, 1, q);
    const measured = q.submit((h) => {
      const [now, before] = [this.now, this.next].map((buffer) => buffer.getAccess(h, 'read', own));
      const largest = sycl.reduction(change, 'maximum');
      h.parallelFor(own.range, { now, before, largest }, function compare([r, c], { now, before, largest }) {
        largest.combine(Math.abs(now[r][c] - before[r][c]));
      });
    });
    await world.allReduce(q, change, change, 'maximum', { dependsOn: measured }).wait();
    return change[0];
  }

  /** All of the plate on rank 0, and undefined on the others. */
  async collect() {
    const { world, q, width } = this;
    const sent = world.send(q, { buffer: this.now, offset: [this.depth, 0], range: [this.rows, width] }, 0, {
      tag: 1,
    });
    if (world.rank > 0) return sent.wait();
    const whole = new Float32Array(width * width);
    const startOf = (rank) => this.#firstRowOf(rank) * width;
    const received = Array.from({ length: world.size }, (_, rank) =>
      world.receive(q, whole.subarray(startOf(rank), startOf(rank + 1)), rank, { tag: 1 }),
    );
    await sycl.Event.wait([sent, ...received]);
    return whole;
  }
}
