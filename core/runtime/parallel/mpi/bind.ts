import { checkInteger } from '../../../base/checks.js';
import { PartwiseError } from '../../../base/errors.js';
import type { Leaf, NodeOf } from '../../../compiler/language/node.js';
import { isSquare } from '../../../compiler/lower/dependence.js';
import { digestOf } from '../../../numeric/matrix/digest.js';
import type { Matrix } from '../../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../../numeric/matrix/sparse.js';
import { type BindRequest, bind, checkValues, toLeafMatrix } from '../../bind.js';
import { checkData, checkSymmetry } from '../../check-data.js';
import { toVariableMatrix } from '../../evaluate.js';
import { ProcessBindings } from './bindings.js';
import type { Group } from './group.js';
import { transposeAcross } from './halo.js';
import { Partition } from './partition.js';
import { alignShard, asSparse } from './shards.js';

const keepsZeros = (leaf: Leaf): boolean => leaf.kind === 'data' && leaf.traits.missing;
const lengthAlong = ({ dims }: Leaf, matrix: Matrix, along: string): number =>
  dims[0] === along ? matrix.rows : matrix.columns;

/** A process's shard of data or of a start. All processes run one program, so it is sparse if any process's is. */
export function readShard(leaf: Leaf, given: unknown, along: string, group: Group): Matrix {
  const read = (value: unknown): Matrix =>
    leaf.kind === 'variable' ? toVariableMatrix(leaf, value) : toLeafMatrix(leaf, value);
  const advice = isSquare(leaf.dims, along)
    ? `Give each rank its own rows, with a column for each entry of '${along}' on all ranks`
    : undefined;
  const shard = alignShard(leaf.name, given, read, leaf.dims.indexOf(along), group, advice);
  return group.any(shard instanceof SparseMatrix) ? asSparse(shard, keepsZeros(leaf)) : shard;
}

/** A graph, or a matrix that is written into the problem, may be given whole. */
const mayBeWhole = (leaf: Leaf, along: string): boolean =>
  isSquare(leaf.dims, along) || (leaf.kind === 'data' && leaf.value !== undefined);

/** The local length is the stated one, or that of some shard; a matrix that may have been given whole is the last resort. */
function partitionOf(shards: ReadonlyMap<Leaf, Matrix>, stated: unknown, along: string, group: Group): Partition {
  const [first] = [...shards].sort(([a], [b]) => Number(mayBeWhole(a, along)) - Number(mayBeWhole(b, along)));
  if (stated !== undefined)
    return new Partition(along, group, checkInteger(`The dimension ${along}`, stated, 0, 'value'));
  if (first) return new Partition(along, group, lengthAlong(...first, along));
  throw new PartwiseError(
    'name',
    `No data has the dimension '${along}', so its size is unknown. Add the number that this rank holds to the values, as in { ${along}: 10 }.`,
  );
}

function ownPart(leaf: Leaf, shard: Matrix, partition: Partition): Matrix {
  const { along, count, total } = partition;
  const isGraph = isSquare(leaf.dims, along);
  const length = lengthAlong(leaf, shard, along);
  const isWhole = length === total && mayBeWhole(leaf, along);
  if ((length === count || isWhole) && (!isGraph || shard.columns === total)) {
    const part = length === count ? shard : partition.own(shard, leaf.dims);
    return isGraph ? asSparse(part, keepsZeros(leaf)) : part;
  }
  const advice = isGraph
    ? `Give this rank's ${count} rows with all ${total} columns, or the whole matrix together with the rank's own number of rows as the value ${along}`
    : `Give this rank's own ${leaf.dims[0] === along ? 'rows' : 'columns'} of everything that has '${along}'`;
  throw new PartwiseError(
    'shape',
    `${leaf.name} is ${shard.rows} × ${shard.columns}, but this rank holds ${count} of the ${total} entries of '${along}'. ${advice}.`,
  );
}

/** What is not cut must be the same everywhere, or the processes would fit different problems without noticing. */
function checkReplicas(bindings: ProcessBindings, starts: ReadonlyMap<Leaf, Matrix>): void {
  const { along, group } = bindings.partition;
  const facts: Record<string, unknown> = {};
  for (const [name, size] of bindings.sizes) facts[`the dimension ${name}`] = size;
  for (const leaf of bindings.leaves) {
    const matrix = starts.get(leaf) ?? bindings.matrices.get(leaf.name);
    if (!matrix) continue;
    if (leaf.kind === 'parameter') facts[`the parameter ${leaf.name}`] = matrix.get(0, 0);
    else if (!leaf.dims.includes(along))
      facts[leaf.kind === 'data' ? leaf.name : `the start of ${leaf.name}`] = digestOf(matrix);
  }
  group.checkSame(facts, 'value', `Whatever lacks the dimension '${along}' must be the same on every rank`);
  for (const { name, dims } of bindings.leaves.filter((leaf) => leaf.dims.includes(along))) {
    const matrix = bindings.matrices.get(name);
    const names = isSquare(dims, along) ? undefined : dims[0] === along ? matrix?.columnNames : matrix?.rowNames;
    const all = group.gatherJson(names ? digestOf(names.join('\n')) : null);
    const odd = all.findIndex((digest) => digest && digest !== all.find(Boolean));
    if (odd >= 0)
      throw new PartwiseError(
        'name',
        `The ${dims[0] === along ? 'columns' : 'rows'} of ${name} have other names on rank ${odd} than on rank ${all.findIndex(Boolean)}. Give every rank the same ones, in the same order.`,
      );
  }
}

/** `bind` for one process's part of the values. `variables` holds starts that went through `readShard`. */
export function bindShard(request: BindRequest, along: string, group: Group): ProcessBindings {
  const { leaves, variables } = request;
  const values = checkValues(request.values);
  const isGiven = (name: string) => [`the value of ${name}`, values[name] === undefined ? undefined : 'given'];
  group.checkSame(
    Object.fromEntries(leaves.filter(({ kind }) => kind === 'data').map(({ name }) => isGiven(name))),
    'name',
    'Give all data on every rank; one without rows gives []',
  );
  const shards = new Map<Leaf, Matrix>();
  for (const leaf of leaves.filter(({ dims }) => dims.includes(along))) {
    const given = leaf.kind === 'data' ? (values[leaf.name] ?? leaf.value) : undefined;
    const shard = given === undefined ? variables.get(leaf) : readShard(leaf, given, along, group);
    if (shard) shards.set(leaf, shard);
  }
  const partition = partitionOf(shards, values[along], along, group);
  const parts = new Map([...shards].map(([leaf, shard]) => [leaf, ownPart(leaf, shard, partition)]));
  for (const [leaf, part] of parts)
    if (leaf.kind === 'data')
      checkData({ ...leaf, traits: { ...leaf.traits, symmetric: false, semidefinite: false } }, part);
  const checked = bind({ ...request, values: { ...values, [along]: partition.total }, shards: { along, parts } });
  const graphs = [...parts].filter(([{ dims }]) => isSquare(dims, along)) as [NodeOf<'data'>, SparseMatrix][];
  const transposes = new Map(graphs.map(([{ name }, own]) => [name, transposeAcross(own, partition)]));
  const bindings = new ProcessBindings(checked, partition, transposes);
  for (const [leaf, own] of graphs)
    if (leaf.traits.symmetric)
      checkSymmetry(leaf, own, bindings.magnitudeOf(leaf.name), transposes.get(leaf.name), partition.start);
  checkReplicas(bindings, variables);
  return bindings;
}
