import { expect, it } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import * as p from '../../../../index.js';
import { A, H, lambda, refusal, W, X } from '../../../optimizers/support.js';
import { forSeeds } from '../../../support/seeds.js';

const scope = { X, W, H, A, lambda, a: p.parameter('a', 2), b: p.parameter('b', 3) };
const mainJob = 'sumSquares(X - W*H) + lambda*smoothness(W, A)';

it.each([
  ['1 + a*b', 7],
  ['a - b - 1', -2],
  ['a − b', -1],
  ['12/a/b', 2],
  ['12/a*b', 18],
  ['-a^2', -4],
  ['a^-1', 0.5],
  ['a^3^2', 64],
  ['(1 + a)*b', 9],
  ['a*-b', -6],
  ['2.*b.^2', 18],
  ['1e1 + .5', 10.5],
  ["a'^2", 4],
  ['max(a, b) - -1', 4],
])('reads %s as MATLAB does', async (text, value) => {
  expect(await p.evaluate(p.formula(text, scope))).toBeNear(value, 1e-14);
});

it.each([
  [mainJob, p.sumSquares(X.minus(W.matmul(H))).plus(p.smoothness(W, A).times(lambda))],
  ["W'*X*H'", W.T.matmul(X).matmul(H.T)],
  ['W*H.*X', W.matmul(H).times(X)],
  ['X./(W*H).^2', X.over(W.matmul(H).pow(2))],
  ['l21(W, "rows")', p.l21(W, 'rows')],
  ['kl(X, W*H, { weights: X })', p.kl(X, W.matmul(H), { weights: X })],
])('builds the tree of %s', (text, expected) => {
  expect(p.formula(text, scope).node).toBe(expected.node);
});

it.each([
  ['X - W*', 'syntax', 6, /ends/],
  ['sum(X', 'syntax', 5, /'\)'/],
  ['W H', 'syntax', 2, /'\*'/],
  ['X # W', 'syntax', 2, /'#'/],
  ['l21(W, "rows)', 'syntax', 7, /quote/],
  ['1 + sumSqares(X)', 'name', 4, /'sumSquares'/],
  ['X - W*X', 'shape', 5, /W \(n × k\) by X \(n × m\)/],
  ['X / X', 'shape', 2, /'\.\/'/],
  ['X.^a', 'value', 1, /plain number/],
  ['constructor(X)', 'name', 0, /constructor/],
  ['__proto__', 'name', 0, /__proto__/],
])('places the fault in %s', async (text, code, position, pattern) => {
  const error = await refusal(() => p.formula(text, scope), code, pattern, `at character ${position + 1}`);
  expect(error.position).toBe(position);
});

it.each([
  ['parentheses', `${'('.repeat(5000)}X${')'.repeat(5000)}`],
  ['signs', `${'-'.repeat(5000)}X`],
  ['length', `X${' + X'.repeat(10_000)}`],
  ['operations', `(a${'+a'.repeat(4900)})${'*a'.repeat(4900)}`],
])('limits %s', (_, text) => refusal(() => p.formula(text, scope), 'limit', /one by one/));

it.each([
  ['products that alternate', `A${'*A.*A'.repeat(3000)}`, /500 operations deep/],
  ['one call', `max(A, ${Array.from({ length: 3000 }, (_, at) => at)})`, /500 operations deep/],
  ['a long product', `A${'*A'.repeat(9000)}`, /200 factors/],
])('limits the tree of %s, which needs no brackets', (_, text, pattern) =>
  refusal(() => p.formula(text, scope), 'limit', pattern),
);

it('prints the deepest formulas that it takes', () => {
  for (const text of [`A${'*A.*A'.repeat(245)}`, `${'log(1 + A*'.repeat(99)}A${')'.repeat(99)}`])
    expect(p.formula(text, scope).toLatex().split('A').length).toBe(text.split('A').length);
});

function expectValueOrOwnError(text) {
  try {
    const expression = p.formula(text, scope);
    return `${expression}${expression.toLatex()}`.length > 0;
  } catch (error) {
    expect(error, text).toBeInstanceOf(p.PartwiseError);
    expect(error.message, text).not.toMatch(/Cannot read|is not a function|not iterable|\[object|call stack/);
    return false;
  }
}

it('takes or refuses a formula that is cut, has a stray character, or repeats a stretch', () =>
  forSeeds(200, (seed) => {
    const random = createRandom(seed);
    const source = `${mainJob} + kl(X, (A*W)*H./2, { weights: X.^2 }) - l21(ones(["n", 3])', "rows")`;
    const at = random.index(source.length);
    const end = at + 1 + random.index(8);
    const stray = String.fromCharCode(random.index(random.index(2) ? 128 : 65_536));
    const middle = [stray, '', source.slice(at, end).repeat(2 ** random.index(12))][random.index(3)];
    expectValueOrOwnError(source.slice(0, at));
    expectValueOrOwnError(source.slice(0, at) + middle + source.slice(end));
  }));

it('turns a corrupted formula into an expression or an error of its own', () => {
  const random = createRandom(Number(process.env.SEED ?? 1));
  const pick = (list) => list[random.index(list.length)];
  const sources = [
    mainJob,
    'l21(X - W*H, "rows") + huber(W, 2)',
    "betaDivergence(X, W*H, 0.5, { weights: X }) + trace(W'*W)",
    'sum(reshape(slice(W, "rows", 1, 2), [1, "2*k"]))',
  ];
  const pieces = [
    ..."()[]{},'*^-0XW",
    '',
    '',
    '"n"',
    '.^',
    '1e999',
    'kl',
    'ones',
    'diag',
    'logDet',
    'kronecker',
    'laplacian',
    'totalVariation',
  ];
  let built = 0;
  for (let trial = 0; trial < 1000; trial++) {
    const tokens = pick(sources).match(/"\w*"|\w+|\S/g);
    for (let edits = 1 + random.index(2); edits > 0; edits--)
      tokens.splice(random.index(tokens.length), random.index(3), pick(pieces));
    built += expectValueOrOwnError(tokens.join(''));
  }
  expect(built).toBeGreaterThan(20);
});
