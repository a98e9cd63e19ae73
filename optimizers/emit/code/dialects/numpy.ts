import { BREAK, type Dialect, joined, printable, UNPRINTABLE } from './dialect.js';

const INDENT = '    ';

function docstring(words: readonly string[]): string[] {
  const [first, ...others] = words.map((line) => printable(line).replace(/[\\"]/g, '\\$&'));
  return others.length > 0 ? [`"""${first}`, ...others, '"""'] : first ? [`"""${first}"""`] : [];
}

const leave = (results: readonly string[]): string => `return ${joined(results)}`.trim();

export const numpy: Dialect = {
  language: 'numpy',
  reserved: `False None True and as assert async await break class continue def del elif else except finally for from global if
import in is lambda nonlocal not or pass raise return try while with yield np sparse warnings range ValueError RuntimeWarning`,
  indent: INDENT,
  comment: '#',
  hasFields: false,
  not: 'not ',
  transposed: '.T',
  infinity: 'np.inf',
  nan: 'np.nan',
  point: '.0',
  strings: /"(\\.|[^"\\])*"/g,
  infix: (operator) => (operator === '^' ? '**' : operator),
  string: (text) =>
    JSON.stringify(text).replace(UNPRINTABLE, (sign) => `\\U${sign.codePointAt(0)?.toString(16).padStart(8, '0')}`),
  record: (entries) => `{${joined(entries.map((entry) => entry.join(': ')))}}`,
  lambda: (parameters, body) => `${`lambda ${parameters}`.trim()}: ${body}`,
  continuation: (depth) => (depth > 0 ? '' : ' \\'),
  statement: (targets, value) =>
    targets.length > 0 ? `${joined(targets)} =${targets.length > 1 ? BREAK : ' '}${value}` : value,
  fill: (targets, value) => `${targets.join(` =${BREAK}`)} = ${value}`,
  opening: (kind, expression) =>
    kind === 'for' ? `for _ in range(${expression}):` : kind === 'else' ? 'else:' : `${kind} ${expression}:`,
  end: [],
  empty: ['pass'],
  leave,
  heading: (name, parameters, _, words) => [
    `def ${name}(${joined(parameters)}):`,
    ...docstring(words).map((line) => INDENT + line),
  ],
  closing: (results) => (results.length > 0 ? [INDENT + leave(results)] : []),
  mainHeading: () => [
    '@np.errstate(all="ignore")',
    'def factorize(values, init=None, max_iterations=1000, tolerance=1e-6, seed=0):',
  ],
  file: (words, functions, library) => {
    const constants = library.filter((definition) => !definition.startsWith('def '));
    const head = [
      ...docstring(words),
      'import warnings',
      '',
      'import numpy as np',
      'from scipy import sparse',
      '',
      ...constants,
    ];
    const helpers = library.filter((definition) => !constants.includes(definition));
    return `${[head.join('\n'), ...functions, ...helpers].join('\n\n\n')}\n`;
  },
};
