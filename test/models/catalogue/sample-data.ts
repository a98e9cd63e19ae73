import { randomRows } from '../../support/numbers.js';

/**
 * Each file in ./samples lists, for each variant of a model: `name`, its `options` for 18 samples of 12 features,
 * `input` ('samples', 'views', 'graph', or a function that makes it from the samples), `labels` ('all' or 'some'),
 * and `transforms` if it has a rule for new samples.
 */
export const samples = Object.values(import.meta.glob('./samples/*.ts', { eager: true, import: 'default' })).flat();

export const classes = Array.from({ length: 18 }, (_, i) => i % 3);
export const rowsOf = (columns, seed) =>
  randomRows(18, columns, seed).map((row, i) =>
    row.map((value, j) => (j % 3 === classes[i] ? 1 + value : value < 0.5 ? 0 : value / 2)),
  );
export const inputs = {
  samples: (rows) => rows,
  views: (rows) => [rows, rows.map((row) => row.slice(0, 9).reverse())],
  graph: (rows) =>
    rows.map((a, i) => rows.map((b, j) => (i === j ? 0 : a.reduce((sum, value, t) => sum + value * b[t], 0) / 12))),
};
export const isList = (input) => typeof input[0][0] !== 'number';
export const eachMatrix = (input, change) => (isList(input) ? input.map(change) : change(input));

/** The input and the labels that a variant is fitted on. */
export const fitArguments = ({ input = 'samples', labels }, rows = rowsOf(12, 1)) => ({
  X: (inputs[input] ?? input)(rows),
  labels: labels && classes.map((label, i) => (labels === 'all' || i < 9 ? `class ${label}` : null)),
});
