import { MessagePort } from 'node:worker_threads';
import { expect, test, vi } from 'vitest';
// Workers load compiled files, so this test runs on the build.
import {
  add,
  constant,
  multiply,
  square,
  state,
  total,
} from '../../../../dist/core/compiler/language/algebra/index.js';
import { Bindings } from '../../../../dist/core/runtime/bindings.js';
import { withMachine } from '../../../../dist/core/runtime/session.js';

test('scalar arithmetic on threads posts no message, and reaches the workers with the next real work', async () => {
  const [W, step] = [state('W', 'test', ['n', 'k']), state('step', 'test')];
  const norm = total(square(W));
  const scale = { target: W, value: multiply(step, W) };
  const bindings = new Bindings([], new Map(Object.entries({ n: 100, k: 1 })), new Map());
  await withMachine('float64', bindings, async (machine) => {
    await machine.prepare([scale, norm], [], 2);
    machine.set(W, 1);
    expect(machine.number(norm)).toBe(100);
    const posted = vi.spyOn(MessagePort.prototype, 'postMessage');
    machine.set(step, 2);
    machine.assign({ target: step, value: add(step, multiply(constant(0.01), norm)) });
    expect(machine.number(multiply(step, norm))).toBe(300);
    expect(posted).toHaveBeenCalledTimes(0);
    machine.assign(scale);
    expect(machine.number(norm)).toBe(900);
    expect(posted).toHaveBeenCalledTimes(2);
    posted.mockRestore();
  });
});
