import * as p from '../../../../index.js';
import { randomRows } from '../../../support/numbers.js';

/** Each list names the data, two variables, a parameter, a term and three dimensions. INJECTED must never become code. */
export const oddNames = [
  ['lambda', 'end', 'for', 'if', 'class', 'in', 'try', 'None'],
  ['np', 'values', 'history', 'sum', 'range', 'len', 'size', 'factorize'],
  ['divide', 'sweep', 'start', 'EPSILON', 'objective', 'full', 'max', 'options'],
  ['my data', 'Wᵀ', 'H’s', 'λ', 'α + β', 'rows of X', '列', '2k'],
  [
    'x"\nINJECTED()\n"',
    "w'; INJECTED(); '",
    'h"""\nINJECTED()\n"""',
    'a\\',
    '\n%{\nINJECTED()',
    '{}',
    '$1 #0',
    'k\rINJECTED()',
  ],
  [
    '# coding: utf-7',
    'W\u2028INJECTED()',
    '%s\\n',
    '... INJECTED()',
    '\u0001\u202e',
    '_',
    '__proto__1',
    'k'.repeat(70),
  ],
];

export function planWithNames([data, first, second, weight, term, n, m, k]) {
  const X = p.data(data, [n, m]);
  const [W, H] = [p.variable(first, [n, k], p.nonnegative()), p.variable(second, [k, m], p.simplex('rows'))];
  const penalty = p.sumSquares(W).times(p.parameter(weight, 1)).named(term);
  const plan = p.compile(p.minimize(p.kl(X, W.matmul(H)), penalty));
  return { plan, values: { [data]: randomRows(6, 5, 1), [weight]: 0.3, [k]: 2 } };
}
