// Preloaded, this makes the addon answer as it does where V8's backing stores cannot be held.
const { dirname } = require('node:path');

const addon = require('node-gyp-build')(dirname(require.resolve('sycl-node/package.json')));
const { start } = addon;
addon.start = (wake) => ({
  ...start(wake),
  canHoldStores: () => false,
  // As in Electron.
  ...(process.env.REFUSES_EXTERNAL_BUFFERS && { expose: () => undefined }),
});
