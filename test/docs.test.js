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

function anchorsOf(file) {
  const headings = readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm);
  return Array.from(
    headings,
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-')}`,
  );
}

test('every link in the manual leads to a file, and to a heading that it has', (t) => {
  for (const page of [...pages, 'examples/README.md'].filter((name) => name.endsWith('.md'))) {
    const links = readFileSync(join(checkout, page), 'utf8').matchAll(
      /\]\((?!https?:)([\w./-]*)(#[\w-]+)?\)/g,
    );
    for (const [link, target, anchor] of links) {
      const file = target ? join(checkout, dirname(page), target) : join(checkout, page);
      t.true(existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)), `${page} has ${link}`);
    }
  }
});
