import { PartwiseError } from '../../../core/base/errors.js';
import { shorten } from '../../../core/base/markup.js';
import { encodeLabels, type Labels } from '../../../core/numeric/clustering/contingency.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { type MatrixLike, toDense, toFiniteMatrix } from '../../../core/numeric/matrix/matrix.js';
import { Plot, type PlotOptions, readPlotOptions, titled } from '../../../core/plot/plot.js';
import { rampLayer, rasterLayers } from '../../../core/plot/rasters.js';
import { INK } from '../../../core/plot/theme.js';
import { namesParameter, quantity, renderSpec, type Spec } from '../../../core/plot/vega.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import { isSigned, peakOf, readOut } from './read-out.js';

/** The options of `plotCodes`. */
export interface CodesPlotOptions extends PlotOptions {
  /** A cluster or a class for each sample. By default a model's `labels()`, or else each sample's largest code. */
  readonly labels?: Labels;
}

interface Cluster {
  readonly name: string;
  readonly samples: readonly number[];
}

/** With more clusters, the lines between them would hide the codes. */
const MOST_BORDERS = 60;
const MOST_ROWS = 400;

const largestAt = (values: Float64Array): number =>
  values.reduce((best, value, at) => (Math.abs(value) > Math.abs(values[best]) ? at : best), 0);

function withUnitPeaks(codes: DenseMatrix): DenseMatrix {
  const byComponent = codes.transpose();
  const peaks = Array.from({ length: codes.columns }, (_, j) => peakOf(byComponent.row(j)));
  return codes.mapStored((code, _, j) => code / peaks[j]);
}

/** The clusters in the order of their strongest components, and the samples of each by falling code in that one. */
function arrange(codes: DenseMatrix, labels: Labels): Cluster[] {
  const encoded = encodeLabels('The labels given to plotCodes', labels);
  if (encoded.codes.length !== codes.rows)
    throw new PartwiseError(
      'shape',
      `plotCodes got ${encoded.codes.length} labels for ${codes.rows} samples. Give one for each row of the codes.`,
    );
  const members = encoded.sizes.map((): number[] => []);
  for (const [sample, cluster] of encoded.codes.entries()) members[cluster].push(sample);
  const clusters = members.map((samples) => {
    const totals = new Float64Array(codes.columns);
    for (const sample of samples) for (const [j, code] of codes.row(sample).entries()) totals[j] += code;
    const strongest = largestAt(totals);
    const code = (sample: number): number => Math.abs(codes.data[sample * codes.columns + strongest]);
    const name = String((labels instanceof DenseMatrix ? labels.data : labels)[samples[0]]);
    return { name, strongest, samples: samples.sort((a, b) => code(b) - code(a)) };
  });
  return clusters.sort((a, b) => a.strongest - b.strongest);
}

/** Components × samples, with neighbours averaged where there are more of them than pixels. */
function pooled(codes: DenseMatrix, order: readonly number[], width: number): DenseMatrix {
  const [rows, columns] = [Math.min(codes.columns, MOST_ROWS), Math.min(codes.rows, width)];
  const edge = (at: number, bins: number, count: number): number => Math.round((at * count) / bins);
  return DenseMatrix.from(rows, columns, (y, x) => {
    const [top, bottom] = [y, y + 1].map((at) => edge(at, rows, codes.columns));
    const [left, right] = [x, x + 1].map((at) => edge(at, columns, codes.rows));
    let sum = 0;
    for (let at = left; at < right; at++)
      for (let j = top; j < bottom; j++) sum += codes.data[order[at] * codes.columns + j];
    return sum / ((right - left) * (bottom - top));
  });
}

async function codesSpec(codes: DenseMatrix, clusters: readonly Cluster[], width: number): Promise<Spec> {
  const height = Math.min(MOST_ROWS, Math.max(100, 18 * codes.columns));
  const ramp = isSigned(codes) ? 'signed' : 'amount';
  const order = clusters.flatMap(({ samples }) => samples);
  const cells = pooled(codes, order, width);
  let end = 0;
  const spans = clusters.map(({ name, samples }) => {
    end += samples.length;
    return { name: shorten(name, 20), middle: end - samples.length / 2, end };
  });
  const pixels = width / codes.rows;
  const longest = spans.reduce((most, { name }) => Math.max(most, name.length), 0);
  const room = 7 * longest + 6;
  const isUpright =
    longest <= 3 || spans.every((span, at) => at === 0 || (span.middle - spans[at - 1].middle) * pixels >= room);
  let lastAt = -Infinity;
  const labelled = spans.filter(({ middle }) => {
    if ((middle - lastAt) * pixels < (isUpright ? room : 13)) return false;
    lastAt = middle;
    return true;
  });
  const everyNth = Math.ceil((14 * codes.columns) / height);
  const xAxis = {
    title: 'samples, by cluster',
    values: labelled.map(({ middle }) => middle),
    labelExpr: 'names[round(datum.index * (length(names) - 1))]',
    labelAngle: isUpright ? 0 : -90,
    labelOverlap: false,
    labelFlush: false,
  };
  const yAxis = {
    title: 'component',
    values: [...Array(codes.columns).keys()].filter((j) => j % everyNth === 0),
    format: 'd',
  };
  const bare = { grid: false, domain: false };
  return {
    ...namesParameter(labelled.map(({ name }) => name)),
    width,
    height,
    layer: [
      ...(await rasterLayers([{ cells, x: 0, y: 0 }], ramp, width, height)),
      {
        data: {
          values:
            spans.length > MOST_BORDERS
              ? []
              : spans.slice(0, -1).map(({ end }) => ({ end, top: -0.5, bottom: codes.columns - 0.5 })),
        },
        mark: { type: 'rule', color: INK, strokeWidth: 0.6 },
        encoding: {
          x: quantity('end', { scale: { domain: [0, codes.rows], nice: false }, axis: { ...bare, ...xAxis } }),
          y: quantity('top', {
            scale: { domain: [codes.columns - 0.5, -0.5], nice: false, zero: false },
            axis: { ...bare, ...yAxis },
          }),
          y2: { field: 'bottom' },
        },
      },
      rampLayer(ramp, ['share of the', 'row’s peak'], height),
    ],
    resolve: { scale: { x: 'independent', y: 'independent' } },
  };
}

/** The codes of a fit, or a matrix of samples × components, as a heat map with the samples ordered by cluster. */
export function plotCodes(source: Fit | MatrixLike, options: CodesPlotOptions = {}): Plot {
  const { title, width } = readPlotOptions('plotCodes', options, ['labels'], { title: 'Codes', width: 560 });
  const codes = withUnitPeaks(
    toDense(toFiniteMatrix('The argument of plotCodes', readOut('plotCodes', source, 'codes'))),
  );
  const given = options.labels === undefined ? undefined : arrange(codes, options.labels);
  const ownLabels = async (): Promise<Labels> =>
    'labels' in source && typeof source.labels === 'function'
      ? source.labels()
      : Array.from({ length: codes.rows }, (_, i) => largestAt(codes.row(i)));
  const remark = `${codes.rows} samples${codes.rows > width ? `, about ${Math.ceil(codes.rows / width)} averaged in each column of pixels` : ''}`;
  return new Plot('codes', async () =>
    renderSpec({
      ...titled(title, remark),
      ...(await codesSpec(codes, given ?? arrange(codes, await ownLabels()), width)),
    }),
  );
}
