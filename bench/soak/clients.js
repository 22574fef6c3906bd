// Clients of the example server: good requests of mixed sizes, bad ones, and ones that hang up.
import { Agent, request } from 'node:http';

import { filterInJavaScript } from '../../examples/lib/filters.js';

export const kernelCount = 500;
const imageCount = 2000;
const longestSide = 700;

function seeded(seed) {
  let state = seed;
  return (limit) => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) % limit;
}

const pick = seeded(1);
const noise = Uint8Array.from({ length: longestSide ** 2 + imageCount }, () => pick(256));

/** Each answer is worked out beforehand and kept as a checksum, so that the clients leave the cores to the server. */
export function makeJobs(checksum) {
  const filters = Array.from({ length: kernelCount }, (_, k) =>
    Array.from({ length: 9 }, (_, place) => (place === 4 ? k + 1 : pick(60) - 10)),
  );
  return Array.from({ length: imageCount }, (_, k) => {
    const [width, height, weights] = [1 + pick(longestSide), 1 + pick(longestSide), filters[k % kernelCount]];
    const body = noise.subarray(k, k + width * height);
    const expected = checksum(new Uint8Array(filterInJavaScript(weights, body, width, height).buffer));
    return { path: `/?width=${width}&weights=${weights}`, body, expected };
  });
}

export class Clients {
  answers = 0;
  refusals = 0;
  hangUps = 0;
  #agent = new Agent({ keepAlive: true });
  #port;
  #checksum;

  constructor(port, checksum) {
    this.#port = port;
    this.#checksum = checksum;
  }

  /** Throws at a wrong answer. */
  async sendGood({ path, body, expected }) {
    const { status, bytes } = await this.#post(path, body);
    if (status !== 200) throw new Error(`${path} got ${status}: ${bytes}`);
    if (this.#checksum(bytes) !== expected) throw new Error(`${path} got a wrong image.`);
    this.answers++;
  }

  /** One client, until `isOver()`. One request in twenty is bad, and one in twenty hangs up. */
  async run(seed, jobs, isOver) {
    const choose = seeded(seed);
    while (!isOver()) {
      const [job, kind] = [jobs[choose(jobs.length)], choose(20)];
      if (kind === 0) await this.#sendBad(job, choose(3));
      else if (kind === 1) await this.#hangUp(job, choose(2) === 0);
      else await this.sendGood(job);
    }
  }

  close() {
    this.#agent.destroy();
  }

  async #sendBad({ path, body }, kind) {
    const bad = [`${path},1`, path.replace('width=', 'width=-'), `${path.replace(/,[^,]*$/, '')},nine`][kind];
    const { status } = await this.#post(bad, body);
    if (status !== 400) throw new Error(`${bad} got ${status}, and not 400.`);
    this.refusals++;
  }

  /** Either within the body, or while the server works on it. */
  async #hangUp({ path, body }, isWithinBody) {
    const outgoing = this.#open(path, body);
    outgoing.on('error', () => {});
    await new Promise((resolve) =>
      outgoing.write(isWithinBody ? body.subarray(0, body.length >> 1) : body, resolve),
    );
    outgoing.destroy();
    this.hangUps++;
  }

  #open(path, body) {
    const headers = { 'content-length': body.length };
    return request({
      host: '127.0.0.1',
      port: this.#port,
      method: 'POST',
      path,
      headers,
      agent: this.#agent,
    });
  }

  #post(path, body) {
    return new Promise((resolve, reject) => {
      const outgoing = this.#open(path, body).on('error', reject);
      outgoing.on('response', (response) =>
        response
          .toArray()
          .then((chunks) => resolve({ status: response.statusCode, bytes: Buffer.concat(chunks) }), reject),
      );
      outgoing.end(body);
    });
  }
}
