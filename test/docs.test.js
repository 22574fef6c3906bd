// Each `js` block of the manual is a whole program. What it prints must be its "// → " comments, in order.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

import test from 'ava';

import { checkout, runSource } from './support/child.js';

const pages = ['README.md', ...readdirSync(join(checkout, 'docs')).map((name) => `docs/${name}`)];

for (const page of pages.filter((name) => name.endsWith('.md'))) {
  const blocks = [...readFileSync(join(checkout, page), 'utf8').matchAll(/^```js\n([^]*?)^```/gm)];
  blocks.forEach(([, code], index) => {
    test(`${page}, example ${index + 1}`, async (t) => {
      const { code: exitCode, stdout, stderr } = await runSource(code);
      t.is(exitCode, 0, stderr);
      t.is(stdout, Array.from(code.matchAll(/\/\/ → (.*)/g), ([, line]) => line).join('\n'));
    });
  });
}

test('every link in the manual leads to a file', (t) => {
  for (const page of [...pages, 'examples/README.md'].filter((name) => name.endsWith('.md'))) {
    for (const [, target] of readFileSync(join(checkout, page), 'utf8').matchAll(
      /\]\((?!https?:)([\w./-]+)(#[\w-]+)?\)/g,
    )) {
      t.true(existsSync(join(checkout, dirname(page), target)), `${page} links to ${target}`);
    }
  }
});
