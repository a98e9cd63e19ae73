import { expect, it } from 'vitest';
import { progressBar } from '../../../optimizers/fit/progress.js';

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

/** The messages that a notebook gets, once all are sent. */
async function broadcast(times, send = async () => {}) {
  const messages = [];
  const kernel = {
    broadcast: (type, { data, transient }) => {
      messages.push({ type, text: data['text/plain'], id: transient.display_id });
      return send();
    },
  };
  const bar = progressBar({ isTTY: true, write: () => expect.unreachable() }, kernel);
  for (const seconds of times) bar.update({ iteration: 5, maxIterations: 10, objective: 1, seconds });
  bar.close();
  await new Promise(setImmediate);
  return messages;
}

it('redraws one output of a notebook, and empties it at the end', async () => {
  const messages = await broadcast([1, 2, 3]);
  expect(messages.map(({ type }) => type)).toEqual(['display_data', 'update_display_data', 'update_display_data']);
  expect(messages.map(({ text }) => text.slice(-5))).toEqual(['2.0 s', '3.0 s', '']);
  expect(new Set(messages.map(({ id }) => id)).size).toBe(1);
  expect(await broadcast([1])).toEqual([]);
});

it('goes on when the notebook refuses a message', async () => {
  expect(await broadcast([2, 3], () => Promise.reject(new Error('closed')))).toHaveLength(3);
});
