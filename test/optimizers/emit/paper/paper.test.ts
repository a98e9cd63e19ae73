import { describe, expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { awkwardNames, planNamed } from './awkward.js';
import { keyOf } from './reader.js';

const scope = {
  X: p.data('X', ['n', 'm'], { nonnegative: true }),
  Y: p.data('Y', ['n', 'm'], { missing: true }),
  W: p.variable('W', ['n', 'k'], p.nonnegative()),
  H: p.variable('H', ['k', 'm'], p.nonnegative()),
  S: p.variable('S', ['n', 'k'], p.simplex('rows')),
  Q: p.variable('Q', ['n', 'k'], p.orthonormal()),
  F: p.variable('F', ['k', 'm']),
};
const planOf = (text, options) => p.compile(p.minimize(p.formula(text, scope)), options);
const derivationOf = (text, options) => planOf(text, options).toLatex({ as: 'derivation' });
const forms = ['algorithm', 'derivation', 'document'];

test("Lee and Seung's rules, as a reviewer would hold them against the paper", () => {
  const text = planOf('sumSquares(X - W*H)', { solver: 'multiplicative' }).toLatex({ as: 'algorithm' });
  expect(text).toContain(String.raw`
\Repeat
  \State $W \gets W \odot (X H^\top) \oslash (W H H^\top)$
  \State $H \gets H \odot (W^\top X) \oslash (W^\top W H)$
\Until`);
});

test('without the option, toLatex gives the aligned block', () => {
  const plan = planOf('sumSquares(X - W*H)');
  expect(plan.toLatex()).toMatch(/^\\begin\{aligned\}/);
  expect([plan.toLatex({}), plan.toLatex({ as: undefined })]).toEqual([plan.toLatex(), plan.toLatex()]);
});

test('a wrong option is named, with the choices', () => {
  const plan = planOf('sumSquares(X - W*H)');
  expect(() => plan.toLatex({ as: 'proof' })).toThrow(/option as of toLatex cannot be 'proof'.*derivation/);
  expect(() => plan.toLatex({ form: 'document' })).toThrow(/no option 'form'/);
  expect(() => plan.toLatex('document')).toThrow(/as an object/);
});

test('missing entries show as a mask, which the notation defines', () => {
  const text = derivationOf('sumSquares(Y - W*F)');
  expect(text).toMatch(/\\mathcal\{F\} = .*\\mathbf\{M\}_\{Y\}/);
  expect(text).toContain(String.raw`$\mathbf{M}$ is the mask`);
});

test('a step that gives way to another at large sizes says so', () => {
  const plan = p.archetypalAnalysis({ rank: 2 }).plan;
  for (const as of forms)
    expect(plan.toLatex({ as })).toMatch(/If \$n > \d+\$.* takes proximal gradient steps instead/);
});

describe('a theorem is stated only where every step descends', () => {
  const guarded = { method: 'multiplicative', exponent: 'guarded' };

  test.each([
    ['kl(X, W*H)', 'auto', 'Jensen'],
    ['sumSquares(X - Q*F)', 'exact', 'von Neumann'],
    ['cauchy(X - W*H, 1)', 'hals', 'lies under its tangent'],
    ['sumSquares(X - S*H)', 'gradient', 'no descent is proved'],
    ['kl(X, W*H)', guarded, 'until a test shows'],
  ])('%s (%#)', (text, solver, argument) => {
    const derivation = derivationOf(text, { solver: { [/[WSQ]/.exec(text.replace('Squares', ''))[0]]: solver } });
    expect(derivation).toContain(argument);
    expect(derivation).toContain(String.raw`\begin{theorem}`);
    expect(derivation).toContain('It is not proved that the variables converge');
  });

  test.each([
    ['l1(X - W*H)', 'auto', 'multipliers move'],
    ['max(sumSquares(X - W*H), l21(X - W*H, "rows"))', 'auto', 'in place of their maximum'],
    ['sumSquares(X - W*H) + totalVariation(H, "rows")', 'auto', 'Nothing bounds or tests the step of $H$'],
    ['kl(X, W*H)', { W: { method: 'multiplicative', exponent: 2 } }, 'exponents up to $1$'],
  ])('not for %s (%#)', (text, solver, cause) => {
    const derivation = derivationOf(text, { solver });
    expect(derivation).toContain(cause);
    expect(derivation).toContain('No convergence theorem is proved');
    expect(derivation).not.toContain(String.raw`\begin{theorem}`);
  });

  test('and claims a limit only for an objective that has a lower bound', () => {
    expect(derivationOf('sumSquares(X - W*H)')).toContain(String.raw`As $\mathcal{F} \ge 0$`);
    expect(derivationOf('sumSquares(X - W*H) - sum(H)')).toContain(String.raw`If $\mathcal{F}$ is bounded below`);
  });
});

test.each([
  'huber(X - S*F, 1) + l21(F, "rows") + l1(F)',
  'sumSquares(X - Q*F) + nuclear(F)',
  "sumSquares(X - W*H) + logDet(H*H' + 1) + sum(rowSums(abs(W)).^2)",
  'l1(X - W*F) + totalVariation(F, "rows")',
  'sum(log1p(exp(W*F)) - X .* (W*F)) + sum(log(rowSums(exp(F))))',
])('every function and every letter of a solver in the box of %s is defined', (text) => {
  const [box, notation] = planOf(text).toLatex({ as: 'algorithm' }).split('Notation.');
  const used = new Set(
    box.match(/\\operatorname\{\w+\}|\\mathbf\{\w\}|\\(rho|ell|nabla|xi|varepsilon|oslash|dagger)/g),
  );
  expect(used.size).toBeGreaterThan(2);
  expect([...used].filter((sign) => !notation.includes(sign))).toEqual([]);
});

describe.each(awkwardNames)('with the awkward names %#', (...names) => {
  const plan = planNamed(names, 'multiplicative');

  test('the text is ASCII, and no name becomes a command', () => {
    for (const as of forms) expect(plan.toLatex({ as })).not.toMatch(/[^\n -~]|\\input|.\\end\{document\}/);
  });

  test('no two things share a symbol', () => {
    const text = plan.toLatex({ as: 'derivation' });
    const listed = [...text.matchAll(/^\\item \$(.*?) \\in /gm)].map(([, symbol]) => keyOf(symbol));
    const defined = [...text.matchAll(/^(?:&|\\\[) (?!\\qquad)(\S+) = |Let \$(\S+) = /gm)].map(([, a, b]) =>
      keyOf(a ?? b),
    );
    expect(new Set(listed).size).toBe(5);
    expect(defined.length).toBeGreaterThan(4);
    expect(defined.filter((symbol) => listed.includes(symbol))).toEqual([]);
  });
});

test("a user's atom is defined by its formula, or named as a program", () => {
  const soft = p.defineAtom({ name: 'soft', formula: (e) => p.sum(p.log1p(e.pow(4))) });
  const rough = p.defineAtom({ name: 'rough_one', value: () => 0, gradient: (e) => e });
  const { X, W, F } = scope;
  const text = p.compile(p.minimize(soft(X.minus(W.matmul(F))), rough(W), p.l1(F))).toLatex({ as: 'document' });
  expect(text).toContain(String.raw`$\mathsf{soft}(A) = \operatorname{sum}(\log(1 + A^{\odot 4}))$.`);
  expect(text).toContain("``rough\\_one'', which a program computes");
  expect(text).toContain("supplied with ``rough\\_one'' is correct");
});

describe('plan.auxiliary', () => {
  test('names a point that the problem does not have', () => {
    const old = p.data('W_old', ['n', 'k']);
    const { X, W, H } = scope;
    expect(planOf('kl(X, W*H)').auxiliary('W').at).toBe('W_old');
    expect(
      p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(H))), p.sumSquares(W.minus(old)))).auxiliary('W').at,
    ).toBe('W_old_');
  });

  test('says why a step has none', () => {
    expect(() => planOf('kl(X, W*H)').auxiliary('w')).toThrow(/name of a variable.*'W'/);
    expect(() => planOf('l1(X - W*H)').auxiliary('W')).toThrow(/no auxiliary function.*augmented Lagrangian/);
    expect(() => planOf('sumSquares(X - S*H)', { solver: 'gradient' }).auxiliary('S')).toThrow(/innerIterations: 1/);
  });
});
