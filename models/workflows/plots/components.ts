import { checkBoolean, checkChoice, checkInteger, checkOptions, describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { shorten } from '../../../core/base/markup.js';
import { largestPositions } from '../../../core/numeric/linalg/vectors.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { type Matrix, type MatrixLike, toDense } from '../../../core/numeric/matrix/matrix.js';
import { Plot, type PlotOptions, readPlotOptions, titled } from '../../../core/plot/plot.js';
import { evenColumns, tilesSpec } from '../../../core/plot/rasters.js';
import { SERIES } from '../../../core/plot/theme.js';
import { BY_NAME, namesParameter, quantity, renderSpec, type Spec } from '../../../core/plot/vega.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import { isSigned, peakOf, readOut } from './read-out.js';

/** The options of `plotComponents`. */
export interface ComponentsPlotOptions extends PlotOptions {
  /** Draws each component as an image. Its pixels come row by row, or with `order: 'columns'` as MATLAB has them. */
  readonly image?: { readonly height: number; readonly width: number; readonly order?: 'rows' | 'columns' };
  /** Without `image`: how many features to show for each component, by falling magnitude. 8 by default. */
  readonly top?: number;
  /** A name for each feature. By default the column names of the data. */
  readonly featureNames?: readonly string[];
  /** A caption for each component. By default the row names of the matrix, or numbers from 0. */
  readonly captions?: readonly string[];
  /** How many components stand side by side. */
  readonly columns?: number;
  /** Puts all components on one scale. By default each has its own, since a factorization leaves their sizes open. */
  readonly sharedScale?: boolean;
}

const optionNames = ['image', 'top', 'featureNames', 'captions', 'columns', 'sharedScale'];
const MOST_COMPONENTS = 400;

function readNames(option: string, given: unknown, count: number, each: string): readonly string[] | undefined {
  if (given === undefined) return undefined;
  if (Array.isArray(given) && given.length === count) return Array.from(given, String);
  throw new PartwiseError(
    'shape',
    `${option} must list ${count} names, one for each ${each}, but is ${describeValue(given)}.`,
  );
}

function readImage(image: NonNullable<ComponentsPlotOptions['image']>, { rows, columns }: Matrix) {
  checkOptions('The option image', image, ['height', 'width', 'order']);
  const height = checkInteger('The height of an image', image.height, 1);
  const width = checkInteger('The width of an image', image.width, 1);
  const order = checkChoice('The order of the pixels', image.order ?? 'rows', ['rows', 'columns']);
  if (height * width === columns) return { height, width, order };
  const advice =
    height * width === rows ? 'Components are rows: transpose the matrix' : 'Check the height and the width';
  throw new PartwiseError(
    'shape',
    `An image of ${height} × ${width} has ${height * width} pixels, but each component has ${columns} features. ${advice}.`,
  );
}

/** A bar chart for each component, with its features in the order of their weights. */
function barsSpec(
  components: DenseMatrix,
  captions: readonly string[],
  features: readonly string[] | undefined,
  { top, columns, width, sharedScale }: { top: number; columns: number; width: number; sharedScale: boolean },
): Spec {
  const bars = captions.flatMap((_, component) => {
    const weights = components.row(component);
    const shown = largestPositions(weights, top).map((at) => ({
      name: features?.[at] ?? `feature ${at}`,
      weight: weights[at],
    }));
    return (shown.length > 0 ? shown : [{ name: '(all zero)', weight: 0 }]).map((bar) => ({ ...bar, component }));
  });
  const names = [...captions, ...bars.map(({ name }) => name)].map((name) => shorten(name, 24));
  return {
    ...namesParameter(names),
    data: { values: bars.map(({ component, weight }, at) => ({ component, weight, bar: captions.length + at })) },
    columns,
    spacing: { row: 18, column: 14 },
    facet: {
      field: 'component',
      type: 'ordinal',
      header: {
        title: null,
        labelExpr: BY_NAME,
        labelFontSize: 12,
        labelFontWeight: 'bold',
        labelAnchor: 'start',
        labelPadding: 4,
        labelLimit: 0,
      },
    },
    spec: {
      width: Math.max(60, Math.floor(width / Math.max(2, columns)) - 50),
      height: { step: 16 },
      mark: { type: 'bar', height: 11 },
      encoding: {
        y: {
          field: 'bar',
          type: 'ordinal',
          axis: { title: null, labelExpr: BY_NAME, ticks: false, domain: false, labelPadding: 5 },
        },
        x: quantity('weight', {
          axis: { title: 'weight', titleFontSize: 11, titlePadding: 3, tickCount: 2, format: '.3~g' },
        }),
        color: { condition: { test: 'datum.weight < 0', value: SERIES[1] }, value: SERIES[0] },
      },
    },
    resolve: { scale: { y: 'independent', x: sharedScale ? 'shared' : 'independent' } },
  };
}

/** The components of a fit, or the rows of a matrix: as a grid of images, or each by its top features. */
export function plotComponents(source: Fit | MatrixLike, options: ComponentsPlotOptions = {}): Plot {
  const { title, width } = readPlotOptions('plotComponents', options, optionNames, { title: 'Components', width: 560 });
  const matrix = readOut('plotComponents', source, 'components');
  const image = options.image === undefined ? undefined : readImage(options.image, matrix);
  const { rows: count } = matrix;
  if (count > MOST_COMPONENTS)
    throw new PartwiseError(
      'limit',
      `plotComponents draws at most ${MOST_COMPONENTS} components, but the matrix has ${count} rows. Give fewer rows, or transpose it if the components are its columns.`,
    );
  const misplaced = image && (['top', 'featureNames'] as const).find((name) => options[name] !== undefined);
  if (misplaced)
    throw new PartwiseError(
      'option',
      `${misplaced} is for top features, and has no effect with image. Leave one of them out.`,
    );
  const components = toDense(matrix);
  const sharedScale = checkBoolean('sharedScale', options.sharedScale ?? false);
  const captions = (
    readNames('captions', options.captions, count, 'component') ??
    matrix.rowNames ??
    Array.from({ length: count }, (_, at) => (image ? String(at) : `component ${at}`))
  ).map((caption) => shorten(caption, 40));
  const widest = image ? Math.max(9, Math.ceil(Math.sqrt(count))) : 4;
  const columns = checkInteger('columns', options.columns ?? evenColumns(count, widest), 1);
  if (!image) {
    const top = checkInteger('top', options.top ?? 8, 1);
    const features = readNames('featureNames', options.featureNames, matrix.columns, 'feature') ?? matrix.columnNames;
    const spec = barsSpec(components, captions, features, { top, columns, width, sharedScale });
    return new Plot('top features', () => renderSpec({ ...titled(title), ...spec }));
  }
  const most = sharedScale ? peakOf(components.data) : undefined;
  const tiles = captions.map((caption, at) => {
    const pixels = components.row(at);
    const peak = most ?? peakOf(pixels);
    const pixel = (y: number, x: number): number =>
      pixels[image.order === 'rows' ? y * image.width + x : x * image.height + y];
    return { caption, cells: DenseMatrix.from(image.height, image.width, (y, x) => pixel(y, x) / peak) };
  });
  const ramp = isSigned(components) ? 'signed' : 'light';
  const legend = sharedScale ? ['value'] : ['share of', 'its peak'];
  const remark = components.data.some(Number.isNaN) ? 'Missing cells are yellow' : undefined;
  return new Plot('components', async () =>
    renderSpec({ ...titled(title, remark), ...(await tilesSpec(tiles, { columns, width, ramp, legend, most })) }),
  );
}
