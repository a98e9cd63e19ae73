import { expect, it } from 'vitest';
import { progressBar } from '../../../core/display/progress.js';

function shown(terminal, times) {
  const written = [];
  const bar = progressBar({ ...terminal, write: (text) => written.push(text) });
  for (const seconds of times) bar.update({ iteration: 50, maxIterations: 100, objective: 12.5, seconds });
  bar.close();
  return written;
}

it('draws on one line, and wipes it at the end', () => {
  expect(shown({ isTTY: true }, [2])).toEqual([
    `\r${'█'.repeat(12)}${'░'.repeat(12)} 50/100  objective 12.5000  2.0 s\u001b[K`,
    '\r\u001b[K',
  ]);
});

it('writes nothing to a pipe, or for a short fit', () => {
  expect(shown({ isTTY: false }, [2, 3])).toEqual([]);
  expect(shown({ isTTY: true }, [0.1, 1])).toEqual([]);
});

it('does not redraw for every iteration', () => {
  expect(shown({ isTTY: true }, [2, 2.01, 2.02, 3])).toHaveLength(3);
});

it('never wraps on a narrow terminal', () => {
  expect(shown({ isTTY: true, columns: 30 }, [2])[0].replace('\u001b[K', '').trim().length).toBeLessThan(30);
});
