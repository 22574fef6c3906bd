// The example server in a process of its own, which reports on itself. With "plain" it filters in JavaScript.
import { monitorEventLoopDelay } from 'node:perf_hooks';

import * as sycl from 'sycl-node';

import { filterInJavaScript } from '../../examples/lib/filters.js';
import { filterOn, serve } from '../../examples/server.js';

const server = await serve(process.argv[2] === 'plain' ? filterInJavaScript : filterOn(new sycl.Queue()), 0);
const delays = monitorEventLoopDelay({ resolution: 5 });
delays.enable();

process.on('message', () => {
  process.send({ megabytes: process.memoryUsage.rss() / 2 ** 20, stall: delays.max / 1e6 });
  delays.reset();
});
process.on('disconnect', () => server.close().closeAllConnections());
process.send({ port: server.address().port });
