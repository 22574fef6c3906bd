// Compiles lib/ to out/, one module for each file, and bundles that into dist/, which is what ships:
// importing one file is many times quicker than importing eighty.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';

import { build } from 'esbuild';

for (const folder of ['out', 'dist']) rmSync(folder, { recursive: true, force: true });

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
try {
  execFileSync(process.execPath, [tsc], { stdio: 'inherit' });
} catch {
  process.exit(1);
}

await build({
  entryPoints: { index: 'out/index.js', cli: 'out/cli/main.js' },
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  target: 'node20',
});
