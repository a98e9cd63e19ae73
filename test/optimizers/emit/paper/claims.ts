// Checks what a derivation says, formula by formula, against an objective that was computed without it.

import { expect } from 'vitest';
import { evaluate } from '../../../../index.js';
import { largest, map, total } from '../../generated/arrays.js';
import { afterStep } from './bounds.js';
import { keyOf, Unreadable } from './reader.js';
import { displaysIn, learn, Scope } from './scope.js';

/** Numbers are printed to six digits, and sums of such terms cancel. */
const DIGITS = 1e-5;

/** The error of printed numbers is in proportion to `size`. */
function expectClose(found, wanted, size, what) {
  expect(Math.abs(found - wanted), `${what}: ${found} and ${wanted}`).toBeLessThanOrEqual(DIGITS * size);
}

function checkGradient(scope, formula, name, point, direction) {
  const step = 1e-5;
  const along = (t) =>
    scope.apply(
      name,
      map(point, (value, i, j) => value + t * direction[i][j]),
    )[0][0];
  const gradient = scope.evaluate(formula);
  const entry = (i, j) => direction[i][j] && gradient[i % gradient.length][j % gradient[0].length];
  const size = total(direction, (value, i, j) => Math.abs(value * entry(i, j))) + 1e-3 * Math.abs(along(0));
  expectClose(
    total(direction, (value, i, j) => value * entry(i, j)),
    (along(step) - along(-step)) / (2 * step),
    10 * size,
    `gradient ${formula}`,
  );
}

/**
 * Reads the derivation of a plan whose steps work on the objective itself. `point` is feasible, `moved(name, spread)` gives other
 * feasible values of one variable, and `counts` adds up the claims that were checked, by kind.
 */
export async function expectTrueDerivation({ plan, values, objective, project }, point, moved, counts) {
  const text = plan.toLatex({ as: 'derivation' });
  const [, setting, ...sections] = text.split('\\subsection*');
  const claim = async (kind, check) => {
    try {
      await check();
      counts[kind] = (counts[kind] ?? 0) + 1;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      counts[`unread ${error.message}`] = (counts[`unread ${error.message}`] ?? 0) + 1;
    }
  };
  const whole = new Scope(plan, text, { ...values, ...point }, project);
  learn(whole, setting);
  const before = await objective(point);
  await claim('objective', () => expectClose(whole.number('\\mathcal{F}'), before, 1 + Math.abs(before), 'objective'));
  if (whole.formulas.has(keyOf('\\mathcal{L}'))) return;

  for (const [at, { variable: name, solver, guarantee }] of plan.blocks.entries()) {
    if (solver === 'admm' || !sections[at].includes('f(')) continue;
    const [V, start] = [whole.symbols[name], point[name]];
    const scope = whole.with({ [`\\bar${V}`]: start, [`\\overline${V}`]: start });
    Object.assign(scope, { variable: V, formulas: new Map() });
    learn(scope, sections[at]);
    // The bound of a multiplicative step is stated for matrices that keep its zeros.
    const kept = (value, i, j) => (solver === 'multiplicative' && start[i][j] === 0 ? 0 : value);
    const others = [0.5, 0.02].map((spread) => map(moved(name, spread), kept));
    const atPoint = (matrix) => scope.with({ [V]: matrix });
    const rise = (formula, matrix) => atPoint(matrix).number(formula) - scope.number(formula);
    const [, common = '1'] = /common nonnegative factor \$(.*?)\$/.exec(sections[at]) ?? [];
    const factor = scope.number(common) * (sections[at].includes('$-\\mathcal{F}$') ? -1 : 1);
    const f = scope.formulas.get('f');
    const sizeAt = (formula, matrix) => 1 + Math.abs(scope.number(formula)) + Math.abs(rise(formula, matrix));

    await claim('terms', async () => {
      for (const matrix of others) {
        const change = (await objective({ ...point, [name]: matrix })) - before;
        if (Number.isFinite(change))
          expectClose(factor * rise(f, matrix), change, Math.abs(factor) * sizeAt(f, matrix), `terms ${f}`);
      }
    });
    const under = (left, right, isEqual) => {
      for (const matrix of others.filter((own) => Number.isFinite(rise(left, own)))) {
        const gap = rise(left, matrix) - rise(right, matrix);
        expect(isEqual ? Math.abs(gap) : gap, `${left} against ${right}`).toBeLessThanOrEqual(
          DIGITS * sizeAt(left, matrix),
        );
      }
    };
    const taken = ['s', 'g'].filter((own) => scope.formulas.has(own)).map((own) => scope.formulas.get(own));
    if (taken.length > 0)
      await claim('surrogate', () => under(f, `(${taken.join(') + (')})`, !sections[at].includes('thus lies under')));
    // A direction that keeps zeros, and so stays in the domain on both sides.
    const direction = map(start, (value, i, j) => value * Math.sin(1 + 3 * i + 7 * j));
    if (scope.formulas.has('P') && sections[at].includes('= P - N'))
      await claim('split', () => {
        checkGradient(scope, 'P - N', taken.length > 0 ? 's' : 'f', start, direction);
        expect(Math.min(...scope.value('P').flat(), ...scope.value('N').flat())).toBeGreaterThanOrEqual(0);
      });

    let derivative: string | undefined;
    for (const formula of displaysIn(sections[at])) {
      const [, left, relation, right] = /^(.*) (=|\\le) (\\mathrm\{const\}.*)$/.exec(formula) ?? [];
      if (left) await claim('inequality', () => under(left, right, relation === '='));
      const [, letter, gradient] = /^\\nabla ([fs])\(\S+\) = (.*)$/.exec(formula) ?? [];
      derivative ??= gradient;
      if (letter) await claim('gradient', () => checkGradient(scope, gradient, letter, start, direction));
      const [, excess] = /^\\mathcal\{E\}\S* = (.*)$/.exec(formula) ?? [];
      if (excess) await claim('excess', () => under('0', excess));
      const [, smooth, descent] = /^([fs]\(\S+\)) \\le ([fs]\(Y.*)$/.exec(formula) ?? [];
      if (descent && sections[at].includes('Taylor'))
        await claim('descent lemma', () => {
          Object.assign(scope.values, { [`Y_${V}`]: start, '\\Gamma': scope.evaluate(derivative) });
          under(smooth, descent.replace(/\\nabla [fs]\(\S+\),/, '\\Gamma,'));
        });
      const [, bound] = /^\\mathcal\{G\}\(\S+, \S+\) = (.*)$/.exec(formula) ?? [];
      if (bound)
        await claim('auxiliary function', async () => {
          expectClose(scope.number(bound), scope.number(f), sizeAt(f, start), `touching ${bound}`);
          under(f, bound);
          const next = (await afterStep(plan, name, values, point))[name];
          expect(rise(bound, next), `descent of ${bound}`).toBeLessThanOrEqual(DIGITS * sizeAt(f, start));
          // The text leaves open how high a floor is, and assumes that none is reached.
          if (guarantee === 'none' || (sections[at].includes('varepsilon') && start.flat().includes(0))) return;
          const given = plan.auxiliary(name);
          const value = await evaluate(given.bound, { ...values, ...point, [name]: others[1], [given.at]: start });
          if (Number.isFinite(value))
            expectClose(
              factor * rise(bound, others[1]),
              value - before,
              factor * sizeAt(bound, others[1]),
              `plan.auxiliary and ${bound}`,
            );
        });
    }
    const rules = displaysIn(sections[at]).filter((formula) => formula.includes(' \\gets '));
    if (
      rules.length > 0 &&
      sections[at].includes('For its result') &&
      !plan.algorithm.actions.some(({ body }) => body[0]?.kind === 'repeat')
    )
      await claim('rule', async () => {
        const [printed, next] = [
          scope.evaluate(rules[0].split(' \\gets ')[1]),
          (await afterStep(plan, name, values, point))[name],
        ];
        if (printed.flat().includes(Infinity)) throw new Unreadable('zero denominator');
        // A number stands for a matrix of it, and the program keeps an entry that would vanish just above zero.
        const error = largest(map(next, (value, i, j) => value - printed[i % printed.length][j % printed[0].length]));
        expectClose(error, 0, 10 * largest(next) + 1e-12 * largest(start), `rule ${rules[0]}`);
      });
  }
}
