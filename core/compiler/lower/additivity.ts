import { createRandom } from '../../base/random.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import type { NodeOf } from '../language/node.js';

/** Does an atom that is given by its values add up over rows? It is tried on random rows, together and in two parts. */
export function addsUp(node: NodeOf<'atom'>, along: string): boolean {
  const body = node.rules.body(node.args);
  if (body.kind !== 'call') return false;
  const [rows, cut, width] = [41, 13, 5];
  const random = createRandom(0);
  const cells = node.args.map(({ nonnegative }) =>
    DenseMatrix.from(rows, width * width, () => (nonnegative ? 0.5 + random.uniform() : 3 * random.normal())),
  );
  const valueOn = (start: number, end: number): number => {
    const inputs = node.args.map(({ dims }, index) => {
      const [height, length] = dims.map((name) => (name === along ? end - start : name === '1' ? 1 : width));
      if (!dims.includes(along)) return DenseMatrix.from(height, length, (i, j) => Math.abs(cells[index].get(i, j)));
      return DenseMatrix.from(height, length, (i, j) =>
        dims[0] === along ? cells[index].get(start + i, j) : cells[index].get(start + j, i),
      );
    });
    return body.routine.run(inputs, Number.EPSILON) as number;
  };
  const [whole, top, bottom] = [valueOn(0, rows), valueOn(0, cut), valueOn(cut, rows)];
  return Math.abs(whole - top - bottom) <= 1e-9 * (Math.abs(top) + Math.abs(bottom));
}
