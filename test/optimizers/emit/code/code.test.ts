// The text of exported code. `npm run test:code` runs it.
import { describe, expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { oddNames, planWithNames } from './odd-names.js';

const leeSeung = p.compile(p.nmf({ rank: 2 }).problem, { solver: 'multiplicative' });

const syntax = {
  numpy: { text: /"""(\\.|[^\\])*?"""|"(\\.|[^"\\\n])*"|#.*/g, definition: /^def (\w+)/gm, rest: '\n\n\ndef start' },
  matlab: {
    text: /(?<![\w)\]}'])'(''|[^'\n])*'|%.*/g,
    definition: /^function (?:[^=(]*=[\s.]*)?(\w+)/gm,
    rest: '\n\nfunction',
  },
};

describe.each(['numpy', 'matlab'] as const)('%s', (language) => {
  const { text, definition, rest } = syntax[language];
  const code = leeSeung.toCode(language);

  test("Lee and Seung's NMF fits on the first screen", () => {
    const screen = code.slice(0, code.indexOf(rest));
    expect(screen.replace(/ Derived by .*/, '')).toMatchSnapshot();
    expect(screen.split('\n').length).toBeLessThanOrEqual(40);
  });

  test('a file defines only what it uses', () => {
    const bare = code.replace(text, '');
    const defined = Array.from(bare.matchAll(definition), ([, name]) => name);
    const unused = defined.filter((name) => bare.match(new RegExp(`\\b${name}\\b`, 'g')).length < 2);
    expect([unused, defined.includes('divide'), defined.includes('sweep')]).toEqual([['factorize'], true, false]);
  });

  test('the same plan gives the same text', () => expect(leeSeung.toCode(language)).toBe(code));

  test('no name leaves its string or its comment', () => {
    for (const names of oddNames.slice(-2)) {
      const odd = planWithNames(names).plan.toCode(language);
      expect(odd).toContain('INJECTED()');
      expect(odd.replace(text, '')).not.toMatch(/INJECTED\(|[^\n -~]/);
      expect(odd.replaceAll('\n', '')).not.toMatch(/[\p{C}\p{Zl}]/u);
    }
  });
});

test('an unknown language is refused', () => {
  expect(() => leeSeung.toCode('python' as never)).toThrow(/language of toCode.*'numpy'.*'matlab'/);
});
