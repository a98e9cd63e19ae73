import { PartwiseError } from '../../../errors.js';
import { DenseMatrix } from '../../dense.js';
import type { ReadOptions } from '../options.js';
import { readBody } from './body.js';
import { detectDecimal } from './dialect.js';
import { assignColumns, detectLayout } from './layout.js';

export function readTable(bytes: Uint8Array, options: ReadOptions): DenseMatrix {
  const layout = detectLayout(bytes, options);
  const { label, numeric } = assignColumns(layout, options);
  if (!numeric.some((wanted, column) => wanted && !layout.wordy[column])) {
    const advice = "Check the option delimiter; for labels use readLabels, and for a graph { format: 'edges' }.";
    throw new PartwiseError(
      'file',
      `it has no column of numbers when split at ${JSON.stringify(layout.delimiter)}. ${advice}`,
    );
  }
  const decimal = options.decimal ?? detectDecimal(bytes, layout, (column) => numeric[column - layout.margin]);
  const { rows, data, labels } = readBody(bytes, layout, { numeric, label, decimal });
  const columnNames = layout.names?.filter((_, column) => numeric[column]);
  return new DenseMatrix(rows, data.length / rows, data, { rowNames: label >= 0 ? labels : undefined, columnNames });
}
