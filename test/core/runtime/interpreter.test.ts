import { expect, test } from 'vitest';
import { over, plus, remainder, squaredNorm, times } from '../../../core/compiler/algorithm/arithmetic.js';
import { allOf, anyOf, holds, isFiniteValue, not } from '../../../core/compiler/algorithm/conditions.js';
import * as s from '../../../core/compiler/algorithm/statements.js';
import { alwaysAssigned, workOf } from '../../../core/compiler/algorithm/traversal.js';
import { scale, state } from '../../../core/compiler/language/algebra/index.js';
import { Interpreter } from '../../../core/runtime/interpreter.js';
import { variable } from '../../../index.js';
import { onMachine } from '../../support/machines.js';

const V = variable('V', [1, 2]);
const [a, b, c] = ['a', 'b', 'c'].map((name) => state(name, 'test'));
const increment = (slot) => s.assign(slot, plus(slot, 1));
const run = (...code) =>
  onMachine(V, { V: [[3, 4]] }, {}, (machine) => {
    const interpreter = new Interpreter(machine);
    const halt = interpreter.run(s.sequence(code));
    return { halt, history: interpreter.history, slots: [a, b, c].map((slot) => machine.number(slot)) };
  });

test('a while loop counts the 111 steps of the Collatz sequence from 27', async () => {
  const step = s.when(holds(remainder(a, 2), '==', 0), s.assign(a, over(a, 2)), s.assign(a, plus(times(3, a), 1)));
  const { slots } = await run(s.assign(a, 27), {
    kind: 'while',
    condition: holds(a, '>', 1),
    body: [step, increment(b)],
  });
  expect(slots).toEqual([1, 111, 0]);
});

test('break leaves the innermost loop, and stop leaves all', async () => {
  const inner = s.repeat(10, [increment(a), s.when(holds(remainder(a, 3), '==', 0), s.BREAK)]);
  const outer = s.procedure(
    'outer',
    s.repeat(10, [inner, increment(b), s.when(holds(b, '>=', 4), s.stop('converged'))]),
  );
  expect(await run(outer, increment(c))).toMatchObject({ halt: 'converged', slots: [12, 4, 0] });
});

test('repeat reads its count once', async () => {
  expect((await run(s.assign(a, 3), s.repeat(a, [increment(a), increment(b)], 1))).slots).toEqual([6, 3, 0]);
});

test('every comparison with NaN fails', async () => {
  const comparisons = ['<', '<=', '==', '>=', '>'].map((relation) => holds(a, relation, 0));
  const { slots } = await run(
    s.assign(a, Infinity),
    s.assign(a, over(a, a)),
    s.when(anyOf(...comparisons, isFiniteValue(a)), increment(b)),
    s.when(allOf(...comparisons.map(not)), increment(c)),
  );
  expect(slots).toEqual([Number.NaN, 0, 1]);
});

test('the history is summarized from either end', async () => {
  const size = s.measured('size', 'test');
  const round = [
    s.measure(size, squaredNorm(V.node)),
    { kind: 'record', value: size.value },
    s.assign(V.node, scale(2, V.node)),
  ];
  const result = await run(
    s.repeat(4, round),
    s.recall(a, 'first', 1),
    s.recall(b, 'smallest', -2),
    s.recall(c, 'length', -9),
  );
  expect(result).toMatchObject({ history: [25, 100, 400, 1600], slots: [100, 400, 4] });
});

test('a refusal fills in its numbers', async () => {
  const refusal = { kind: 'refuse', code: 'shape', text: '{} is not {}.', nodes: [a, squaredNorm(V.node)] };
  await expect(run(refusal)).rejects.toMatchObject({ code: 'shape', message: '0 is not 25.' });
});

test('typical work follows the expected branches and the sizes, and leaves out bookkeeping', () => {
  const [double, halve] = [2, 0.5].map((factor) => s.assign(V.node, scale(factor, V.node)));
  const bySize = s.when({ kind: 'longer', dimensions: ['n'], than: 5 }, halve, double);
  const body = [
    s.repeat(9, [increment(a), s.usually(holds(a, '>', 0), double, halve)], 2),
    s.when(holds(a, '>', 0), double),
    bySize,
  ];
  expect(workOf(body, () => 6)).toEqual([double, double, halve]);
  expect(workOf(body, () => 5)).toEqual([double, double, double]);
});

test('a slot is always assigned only if both branches assign it, before any break', () => {
  const branch = s.when(holds(a, '>', 0), [increment(a), increment(b)], increment(a));
  expect(alwaysAssigned([s.repeat(2, [branch, s.when(holds(a, '>', 0), s.BREAK), increment(c)])], () => 1)).toEqual([
    a,
  ]);
});
