import { describeValue, suggest } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { type LabelList, labelsFromText } from '../common/contents.js';
import { parseNumber } from '../text/numbers.js';
import { adjacency, type Edges } from './adjacency.js';
import { type Pairs, parseGml } from './gml-syntax.js';

function listsIn(pairs: Pairs, name: string): Pairs[] {
  return pairs.flatMap(([key, value]) => (key.toLowerCase() === name && typeof value !== 'string' ? [value] : []));
}

function valueIn(pairs: Pairs, name: string): string | undefined {
  const value = pairs.find(([key]) => key === name)?.[1];
  return typeof value === 'string' ? value : undefined;
}

function graphIn(bytes: Uint8Array): Pairs {
  const graphs = listsIn(parseGml(bytes), 'graph');
  if (graphs.length === 1) return graphs[0];
  throw new PartwiseError('file', `it holds ${graphs.length} graphs. Save one graph to a file.`);
}

/** The adjacency matrix, with the nodes in the order of the file. An edge's `weight`, or else `value`, is its entry. */
export function readGml(bytes: Uint8Array): SparseMatrix {
  const graph = graphIn(bytes);
  const positions = new Map<string | undefined, number>();
  const names = listsIn(graph, 'node').map((node, position) => {
    const id = valueIn(node, 'id');
    if (id === undefined || positions.has(id)) {
      throw new PartwiseError(
        'file',
        `its node number ${position + 1} has no id of its own. Give each node a different id.`,
      );
    }
    positions.set(id, position);
    return valueIn(node, 'label') ?? valueIn(node, 'name') ?? id;
  });
  if (names.length === 0)
    throw new PartwiseError('file', 'its graph has no nodes. Check that the right file was saved.');
  const edges: Edges = { sources: [], targets: [], weights: [] };
  for (const [position, edge] of listsIn(graph, 'edge').entries()) {
    const fault = (finding: string): Error =>
      new PartwiseError('file', `its edge number ${position + 1} ${finding}. Mend or remove it.`);
    const [source, target] = ['source', 'target'].map((end) => {
      const node = positions.get(valueIn(edge, end));
      if (node === undefined) throw fault(`has the ${end} ${describeValue(valueIn(edge, end))}, which is no node's id`);
      return node;
    });
    const written = valueIn(edge, 'weight') ?? valueIn(edge, 'value') ?? '1';
    const weight = written.includes(',') ? undefined : parseNumber(written, '.');
    if (weight === undefined || Number.isNaN(weight)) throw fault(`has ${describeValue(written)} for a weight`);
    edges.sources.push(source);
    edges.targets.push(target);
    edges.weights.push(weight);
  }
  return adjacency(names, edges, Number(valueIn(graph, 'directed')) === 1);
}

/** One attribute of every node. It need not be named if the nodes have just one besides their id and label. */
export function readGmlLabels(bytes: Uint8Array, variable: string | undefined): LabelList {
  const nodes = listsIn(graphIn(bytes), 'node');
  const known = [
    ...new Set(nodes.flatMap((node) => node.flatMap(([key, value]) => (typeof value === 'string' ? key : [])))),
  ];
  const candidates = known.filter((key) => !['id', 'label', 'name'].includes(key));
  const name = variable ?? (candidates.length === 1 ? candidates[0] : undefined);
  if (name === undefined) {
    const listed = known.slice(0, 24).map(describeValue).join(', ');
    throw new PartwiseError('option', `its nodes have the attributes ${listed}. Choose one with the option variable.`);
  }
  if (!known.includes(name)) {
    throw new PartwiseError('option', `its nodes have no attribute ${describeValue(name)}. ${suggest(name, known)}`);
  }
  return labelsFromText(
    nodes.map((node, position) => {
      const label = valueIn(node, name);
      if (label !== undefined) return label;
      throw new PartwiseError('file', `its node number ${position + 1} lacks the attribute '${name}'. Give it one.`);
    }),
  );
}
