import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { codeBlocks } from './blocks.mjs';
import { root, runModules } from './run-modules.js';

const pages = [
  'README.md',
  ...['docs', 'docs/models'].flatMap((folder) =>
    readdirSync(join(root, folder))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `${folder}/${name}`),
  ),
];
const blocks = pages.flatMap((page) =>
  codeBlocks(readFileSync(join(root, page), 'utf8')).map((block) => ({ ...block, page })),
);

describe('the examples of the manual', () => {
  let results = [];
  beforeAll(() => {
    results = runModules(blocks.map(({ code }) => code));
  }, 300_000);

  for (const [index, { page, line, output }] of blocks.entries()) {
    test(`${page}:${line}`, () => {
      const result = results[index];
      if (result.failure) throw new Error(result.failure);
      if (output !== undefined) expect(result.output.trimEnd()).toBe(output.trimEnd());
    });
  }
});

test('only a text block directly after an example is its output', () => {
  const page = '```js\na\n```\n\n```text\nb\n```\n- item\n  ```js\n  c\n  ```\nProse\n```text\nd\n```\n```json\ne\n```';
  expect(codeBlocks(page)).toEqual([
    { line: 1, code: 'a\n', output: 'b\n' },
    { line: 9, code: 'c\n', output: undefined },
  ]);
});

test('late output and failures count against the example that caused them', () => {
  const results = runModules([
    "import { writeFileSync } from 'node:fs'; writeFileSync('left', ''); setTimeout(() => console.log('late'), 20);",
    "import { readdirSync } from 'node:fs'; console.log(readdirSync('.').length);",
    "setTimeout(() => Promise.reject(new Error('lost')), 20);",
    'process.exitCode = 3;',
    "console.log('last');",
  ]);
  expect(results).toEqual([
    { output: 'late\n' },
    { output: '0\n' },
    { output: '', failure: expect.stringContaining('lost') },
    { output: '', failure: expect.stringContaining('exit code 3') },
    { output: 'last\n' },
  ]);
});
