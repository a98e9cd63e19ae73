import * as p from '../../../../index.js';
import { randomRows } from '../../../support/numbers.js';

/** Rows of three classes, one class after the other: the order that misleads a stream most. */
export function sortedRows(count, columns = 9) {
  const sizes = randomRows(1, count, 2, 0.5, 1.5)[0];
  return randomRows(count, columns, 1, 0.1, 0.4).map((row, i) =>
    row.map((noise, j) => noise + (j % 3 === Math.floor((3 * i) / count) ? sizes[i] * (1 + j / 6) : 0)),
  );
}

export const cut = (rows, size) =>
  Array.from({ length: Math.ceil(rows.length / size) }, (_, index) => rows.slice(index * size, (index + 1) * size));

export async function* once(blocks) {
  yield* blocks;
}

/** Streams a problem, and evaluates its objective on all rows from the codes that came out block by block. */
export async function streamed(problem, blocks, values, options) {
  const own = [];
  const onBlock = ({ factors }) => void own.push(factors);
  const fit = await p.fitStream(p.compile(problem), blocks, { values, onBlock, ...options });
  const factors = Object.fromEntries(
    problem.variables.map(({ name, dims }) => [
      name,
      dims[0] === 'n' ? own.flatMap((each) => each[name].to2DArray()) : fit.factors[name],
    ]),
  );
  return { fit, factors, objective: await p.evaluate(problem.objective, { ...values, X: blocks.flat(), ...factors }) };
}
