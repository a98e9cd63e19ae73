import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { checkLimit } from '../common/limits.js';
import type { ReadOptions } from '../common/options.js';
import { scanBody } from '../table/body.js';
import { decimalEvidence } from '../table/dialect.js';
import type { Layout } from '../table/layout.js';
import { isTotalName, tableForm } from '../table/read.js';
import { isUtf8 } from '../text/encoding.js';
import { forEachChunk, inChunk, type RowReader, type Slices } from './slices.js';

/**
 * The rows of a table in UTF-8. One pass counts them and finds the decimal mark, and a reading converts the
 * chunks that hold its range. Nothing where only the whole text can tell: another encoding, a doubtful mark, totals.
 */
export async function tableRows(file: Slices, options: ReadOptions): Promise<RowReader | undefined> {
  let form!: ReturnType<typeof tableForm>;
  const layoutAt = (place: number): Layout => (place === 0 ? form.layout : { ...form.layout, start: 0 });
  const chunks: { place: number; length: number; above: number; rows: number }[] = [];
  let count = 0;
  let [decimal, isPlain, isDoubtful, lastName] = [options.decimal, true, false, ''];
  await forEachChunk(file, true, (chunk, place) => {
    isPlain = isUtf8(chunk) && chunk.at(-1) !== 0x1a;
    if (!isPlain) return true;
    form ??= tableForm(chunk, options);
    const { layout, numeric, label } = form;
    const evidence = decimal ?? decimalEvidence(chunk, layoutAt(place), (column) => numeric[column - layout.margin]);
    if (typeof evidence === 'string') decimal = evidence;
    else isDoubtful ||= evidence !== undefined;
    const { rows, labels } = scanBody(chunk, layoutAt(place), { numeric: [], label, decimal: '.' });
    chunks.push({ place, length: chunk.length, above: count, rows });
    count += rows;
    lastName = labels.at(-1) ?? lastName;
    return false;
  });
  const mayEndInTotals = options.labelColumn === undefined && isTotalName(lastName);
  if (!isPlain || (isDoubtful && !decimal) || count === 0 || mayEndInTotals) return undefined;

  const { layout, numeric, label } = form;
  const columns = numeric.filter(Boolean).length;
  const columnNames = layout.names?.filter((_, column) => numeric[column]);
  const read: RowReader['read'] = async (start, end) => {
    checkLimit('side', end - start);
    checkLimit('cells', (end - start) * columns);
    const data = new Float64Array((end - start) * columns);
    const names: string[][] = [];
    for (const { place, length, above, rows } of chunks) {
      const [first, last] = [Math.max(start - above, 0), Math.min(end - above, rows)];
      if (first >= last) continue;
      const chunk = await file.read(place, length);
      const body = await inChunk(file, place, () =>
        scanBody(chunk, layoutAt(place), { numeric, label, decimal: decimal ?? '.' }),
      );
      data.set(body.data.subarray(first * columns, last * columns), (above + first - start) * columns);
      names.push(body.labels.slice(first, last));
    }
    return new DenseMatrix(end - start, columns, data, {
      rowNames: label >= 0 ? names.flat() : undefined,
      columnNames,
    });
  };
  return { rows: count, read };
}
