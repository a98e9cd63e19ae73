import { PartwiseError } from '../../core/base/errors.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { isEmpty, type Matrix, toMatrix } from '../../core/numeric/matrix/matrix.js';
import type { Shard } from '../../core/runtime/parallel/mpi/communicator.js';
import { Partition } from '../../core/runtime/parallel/mpi/partition.js';
import { alignShard } from '../../core/runtime/parallel/mpi/shards.js';
import { coversAll, type Start } from '../../optimizers/fit/initialization/option.js';
import type { ModelDeclaration, ModelState, ReadOut } from './declaration.js';
import { type InputKind, readInput } from './inputs.js';
import type { Model } from './model.js';

/** Refuses a model that would prepare, start or read out one process's rows as if they were all the samples. */
export function checkShardable(
  { name, declaration, recipe, problem }: Model<never>,
  { along }: Shard,
  init?: Start,
): void {
  const { shardsAlong, start } = declaration;
  const wayOut = `Prepare the values yourself, and give each rank its part of them in ${name}(…).plan.fit(values, { shard })`;
  if (shardsAlong === undefined || recipe.definition.labels)
    throw new PartwiseError(
      'unsupported',
      `${name} cannot take the option shard: it prepares its constants, or reads out its results, from all samples together. ${wayOut}.`,
    );
  if (along !== shardsAlong)
    throw new PartwiseError(
      'option',
      `${name} is sharded along its samples, '${shardsAlong}', but along is '${along}'. Change it, or use ${name}(…).plan.fit.`,
    );
  if (start && !coversAll(init, problem.variables))
    throw new PartwiseError(
      'unsupported',
      `The start of ${name} needs all samples together. With shard, choose another, such as { init: 'nndsvda' }.`,
    );
}

/** `readInput` for one process's samples, of which there may be none. */
export function readOwnInput(
  model: string,
  kind: InputKind,
  given: unknown,
  { communicator: { group } }: Shard,
): Matrix | Matrix[] {
  const align = (name: string, value: unknown): Matrix =>
    alignShard(name, value, () => toMatrix(name, value), 0, group);
  if (kind === 'matrix') return align('X', given);
  const hasNoSamples = Array.isArray(given) && given.length > 0 && given.every(isEmpty);
  const views = hasNoSamples ? given : (readInput(model, kind, given) as Matrix[]);
  group.checkSame({ 'the number of views': views.length }, 'shape', 'Give every view on every rank');
  return views.map((view, index) => align(`X${index + 1}`, view));
}

/** A model's read-out. On a process without samples it is that of one blank sample, without its code. */
export async function readOutOf(
  { readOut }: ModelDeclaration<never>,
  state: ModelState,
  samples: number,
): Promise<ReadOut> {
  if (samples > 0) return readOut(state);
  const filled = <Value>(values: Readonly<Record<string, Value>>): Record<string, Value | DenseMatrix> =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => {
        const { rows, columns } = Object(value);
        return [name, rows === 0 || columns === 0 ? new DenseMatrix(rows || 1, columns || 1) : value];
      }),
    );
  const { codes, components } = await readOut({
    ...state,
    factors: filled(state.factors),
    values: filled(state.values),
  });
  return { codes: new DenseMatrix(0, codes.columns), components };
}

/** Clusters the codes of all processes together, and gives the labels of this one's. */
export function labelsAcrossProcesses<Label>(
  codes: DenseMatrix,
  { along, communicator: { group } }: Shard,
  cluster: (codes: DenseMatrix) => Promise<Label[]>,
): Promise<Label[]> {
  return group.together(async () => {
    const partition = new Partition(along, group, codes.rows);
    return (await cluster(partition.whole(codes, [along, '']))).slice(partition.start, partition.end);
  });
}
