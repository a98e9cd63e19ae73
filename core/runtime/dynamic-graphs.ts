import { type DynamicGraph, isDynamicGraph } from '../compiler/language/node.js';
import { knnGraph } from '../numeric/graphs/knn.js';
import { isAllFinite } from '../numeric/matrix/matrix.js';
import { SparseMatrix } from '../numeric/matrix/sparse.js';
import type { Machine } from './machine.js';

/** A graph with stored zeros added, up to the most entries that it can have, so that one program serves every rebuild. */
export function padded(graph: SparseMatrix, neighbors: number): SparseMatrix {
  const [i, j, values]: number[][] = [[], [], []];
  const store = (value: number, row: number, column: number): number => {
    i.push(row);
    j.push(column);
    return values.push(value);
  };
  graph.mapStored(store);
  const { rows } = graph;
  for (let cell = 0; values.length < rows * Math.min(rows, 2 * neighbors); cell++) {
    const [row, column] = [cell % rows, Math.floor(cell / rows)];
    if (graph.get(row, column) === 0) store(0, row, column);
  }
  return SparseMatrix.fromTriplets(rows, rows, i, j, values);
}

/** Builds a graph from the present values of the variables. It stays as it is if they are not finite. */
export function rebuildGraph(machine: Machine, graph: DynamicGraph): void {
  const { points, neighbors } = graph.recipe;
  const rows = machine.matrix(points);
  if (isAllFinite(rows)) machine.replaceGraph(graph, padded(knnGraph(rows, { neighbors }), neighbors));
}

export function rebuildGraphs(machine: Machine): void {
  for (const graph of machine.bindings.leaves.filter(isDynamicGraph)) rebuildGraph(machine, graph);
}
