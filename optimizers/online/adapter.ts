import { describeValue, suggest } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import type { Leaf } from '../../core/compiler/language/node.js';
import { dimensionNames, type Problem } from '../../core/compiler/language/problem.js';
import type { Backend } from '../../core/numeric/engines/engine.js';
import type { Matrix } from '../../core/numeric/matrix/matrix.js';
import { isValues, toLeafMatrix, type Values } from '../../core/runtime/bind.js';
import { compile } from '../fit/compile.js';
import type { Fit } from '../fit/fit.js';
import type { FitOptions } from '../fit/options.js';
import type { Plan } from '../fit/plan.js';
import type { RowBlockReader, Rows } from './blocks.js';
import { type Division, dataLeaves, divide, problemForShare } from './division.js';

/** A first fit of some rows, and what else a stream needs of the plan or the model behind it. */
export interface Beginning {
  readonly fit: Fit;
  readonly plan: Plan;
  readonly division: Division;
  /** The backend that a model asks for. */
  readonly backend?: Backend;
  /** The data that has the rows' dimension. */
  valuesOf(rows: Rows): Values | Promise<Values>;
  /** The fit of a block as the user is to see it. */
  present(fit: Fit, rows: Rows): Fit | Promise<Fit>;
}

/** What streaming needs of a plan or a model. */
export interface StreamAdapter extends RowBlockReader {
  readonly along: string;
  /** Fits rows that are `share` of all. */
  begin(rows: Rows, share: number, options: FitOptions): Promise<Beginning>;
}

export function checkAlong(along: unknown, problem: Problem): string {
  const known = dimensionNames(dataLeaves(problem));
  if (known.includes(along as string)) return along as string;
  const seen = `The option along must be a dimension of the data, but is ${describeValue(along)}`;
  throw new PartwiseError('option', `${seen}. ${suggest(String(along), known)}`);
}

export const streamedLeaves = (problem: Problem, along: string): Leaf[] =>
  dataLeaves(problem).filter(({ dims }) => dims.includes(along));

export function checkNotGiven(leaves: readonly Leaf[], values: Values, advice: string): void {
  const given = leaves.find(({ name }) => values[name] !== undefined);
  if (given)
    throw new PartwiseError('option', `The option values holds ${given.name}, which grows with the stream. ${advice}.`);
}

export function planAdapter(plan: Plan, chosen: string | undefined, values: Values): StreamAdapter {
  const { problem } = plan.algorithm;
  const along = checkAlong(chosen ?? dataLeaves(problem)[0]?.dims[0], problem);
  const division = divide(plan.algorithm, along);
  const leaves = streamedLeaves(problem, along);
  const names = leaves.map(({ name }) => name);
  checkNotGiven(leaves, values, 'Give its rows in the blocks');
  const oriented = (leaf: Leaf, matrix: Matrix): Matrix => (leaf.dims[0] === along ? matrix : matrix.transpose());
  const valuesOf = (rows: Rows): Values =>
    Object.fromEntries(leaves.map((leaf) => [leaf.name, oriented(leaf, rows[leaf.name])]));
  const across = leaves.map(({ dims }) => dims[dims[0] === along ? 1 : 0]);
  return {
    along,
    sharing: [...new Set(across)].map((dimension) => names.filter((_, at) => across[at] === dimension)),
    toRows: (block) => {
      const given = isValues(block) ? block : { [names[0]]: block };
      if (Object.keys(given).sort().join() === names.toSorted().join())
        return Object.fromEntries(
          leaves.map((leaf) => [leaf.name, oriented(leaf, toLeafMatrix(leaf, given[leaf.name]))]),
        );
      const seen = `It holds ${Object.keys(given).join(', ') || 'nothing'}, but a block is { ${names.join(', ')} }`;
      throw new PartwiseError('name', `${seen}, the data along '${along}'. Everything else goes in the option values.`);
    },
    begin: async (rows, share, options) => {
      const weighted = problemForShare(division, share);
      const own = weighted === problem ? plan : compile(weighted, plan.options);
      const fit = await own.fit({ ...values, ...valuesOf(rows), [along]: undefined }, options);
      return { fit, plan, division, valuesOf, present: (result) => result };
    },
  };
}
