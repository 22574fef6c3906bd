// An HTTP server that filters images for many clients on one queue. A bad request fails alone.
//   node examples/server.js        sends itself a good and a bad request
//   node examples/server.js 8080   serves POST /?width=640&weights=1,2,1,2,4,2,1,2,1 with a byte for each pixel
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';

import * as sycl from 'sycl-node';

import { filterFor, filterInJavaScript } from './lib/filters.js';

const largestBody = 2 ** 24;

export function filterOn(queue) {
  return async (weights, pixels, width, height) => {
    const result = new Uint8ClampedArray(pixels.length);
    const [source, target] = [new sycl.Buffer(pixels), new sycl.Buffer(result)];
    try {
      const event = queue.submit((h) => {
        const [input, output] = [source.getAccess(h, 'read'), target.getAccess(h, 'write', { noInit: true })];
        h.parallelFor([height, width], { input, output, width, height }, filterFor(weights));
      });
      // Waiting on the request's own event gives it its own error, and nobody else's.
      await event.wait();
    } finally {
      await Promise.allSettled([source.dispose(), target.dispose()]);
    }
    return result;
  };
}

async function bodyOf(request) {
  const chunks = [];
  let length = 0;
  for await (const chunk of request) {
    if ((length += chunk.length) > largestBody) throw new RangeError(`the body is over ${largestBody} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function answer(request, filter) {
  const query = new URL(request.url, 'http://localhost').searchParams;
  const pixels = await bodyOf(request);
  const width = Number(query.get('width'));
  const height = pixels.length / width;
  if (![width, height].every((side) => Number.isInteger(side) && side > 0))
    throw new RangeError('the body must be whole rows of width pixels');
  const weights = (query.get('weights') ?? '').split(',').map(Number);
  filterFor(weights);
  const result = await filter(weights, pixels, width, height);
  return new Uint8Array(result.buffer);
}

/** Listens on the loopback address. Port 0 picks a free one. */
export async function serve(filter, port) {
  const server = createServer((request, response) =>
    answer(request, filter).then(
      (pixels) => response.end(pixels),
      (error) => response.writeHead(error instanceof RangeError ? 400 : 500).end(error.message),
    ),
  );
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server;
}

async function tryOut(server) {
  const [weights, pixels] = [[1, 2, 1, 2, 4, 2, 1, 2, 1], Uint8Array.from({ length: 600 }, (_, i) => i * 7)];
  const post = (width) =>
    fetch(`http://127.0.0.1:${server.address().port}/?width=${width}&weights=${weights}`, {
      method: 'POST',
      body: pixels,
    });
  const [good, bad] = await Promise.all([post(30), post(7)]);
  assert.deepEqual(
    new Uint8ClampedArray(await good.arrayBuffer()),
    filterInJavaScript(weights, pixels, 30, 20),
  );
  assert.equal(bad.status, 400);
  console.log(`One request got its image. The other got "${await bad.text()}".`);
  server.close();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const port = process.argv[2];
  const server = await serve(filterOn(new sycl.Queue()), Number(port ?? 0));
  if (port) console.log(`Listening on http://127.0.0.1:${server.address().port}/`);
  else await tryOut(server);
}
