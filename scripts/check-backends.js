// Fails unless each addon that is named has both backends. It reads the files, so they may be for any platform.
import { readFileSync } from 'node:fs';

/** A backend that is compiled in has the names of the functions that it looks up. */
const functionNames = { OpenCL: 'clEnqueueNDRangeKernel', 'Level Zero': 'zeCommandListAppendLaunchKernel' };

const paths = process.argv.slice(2);
if (paths.length === 0) throw new Error('Usage: node scripts/check-backends.js ADDON...');
for (const path of paths) {
  const bytes = readFileSync(path);
  for (const [backend, name] of Object.entries(functionNames)) {
    if (bytes.includes(name)) continue;
    console.error(`${path} was built without ${backend}.`);
    process.exitCode = 1;
  }
}
