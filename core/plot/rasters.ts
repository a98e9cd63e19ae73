import type { DenseMatrix } from '../numeric/matrix/dense.js';
import { pngOf } from './png.js';
import { INK, RAMPS, type Ramp } from './theme.js';
import { quantity, type Spec } from './vega.js';

/** A matrix drawn as an image, with its place in pixels from the top left. */
export interface Raster {
  readonly cells: DenseMatrix;
  readonly x: number;
  readonly y: number;
}

const inPixels = (field: string): Spec => quantity(field, { scale: null, axis: null });

/** Layers for framed images of one size. An image costs a byte or less for a cell, where a rectangle costs a hundred. */
export async function rasterLayers(
  rasters: readonly Raster[],
  ramp: Ramp,
  width: number,
  height: number,
): Promise<Spec[]> {
  const values = await Promise.all(rasters.map(async ({ cells, x, y }) => ({ x, y, url: await pngOf(cells, ramp) })));
  const place = { x: inPixels('x'), y: inPixels('y') };
  const box = { width, height, align: 'left', baseline: 'top' };
  return [
    {
      data: { values },
      mark: { type: 'image', ...box, aspect: false, smooth: false },
      encoding: { ...place, url: { field: 'url', type: 'nominal' } },
    },
    {
      data: { values: rasters.map(({ x, y }) => ({ x, y, x2: x + width, y2: y + height })) },
      mark: { type: 'rect', filled: false, stroke: '#c5cbd3', strokeWidth: 1 },
      encoding: { ...place, x2: { field: 'x2' }, y2: { field: 'y2' } },
    },
  ];
}

/** A layer that draws only the colour bar of a ramp, whose ends stand for 0 (or −`most`) and `most`. */
export function rampLayer(ramp: Ramp, title: readonly string[], height: number, most = 1): Spec {
  const least = ramp === 'signed' ? -most : 0;
  const stops = RAMPS[ramp].map((_, at, { length }) => least + ((most - least) * at) / (length - 1));
  const legend = {
    title,
    titleFontSize: 11,
    gradientLength: Math.min(120, Math.max(50, height - 30)),
    gradientStrokeColor: '#c5cbd3',
    gradientStrokeWidth: 1,
    values: [least, (least + most) / 2, most],
    format: '.3~g',
  };
  return {
    data: { values: [] },
    mark: 'rect',
    encoding: {
      color: quantity('value', { scale: { domain: stops, range: RAMPS[ramp], interpolate: 'rgb' }, legend }),
    },
  };
}

export interface Tile {
  readonly cells: DenseMatrix;
  readonly caption: string;
}

const [GAP, CAPTION] = [8, 20];

/** How many of `count` things to put in a row: at most `most` and over half of that, with the fewest places left empty. */
export function evenColumns(count: number, most: number): number {
  const empty = (columns: number): number => Math.ceil(count / columns) * columns - count;
  let best = Math.min(count, most);
  for (let columns = best; columns > most / 2; columns--) if (empty(columns) < empty(best)) best = columns;
  return best;
}

/** Captioned images of one shape in rows of `columns`, with a colour bar. */
export async function tilesSpec(
  tiles: readonly Tile[],
  {
    columns,
    width,
    ramp,
    legend,
    most,
  }: { columns: number; width: number; ramp: Ramp; legend: readonly string[]; most?: number },
): Promise<Spec> {
  const aspect = tiles[0].cells.rows / tiles[0].cells.columns;
  const tileWidth = Math.max(8, Math.floor(Math.min((width + GAP) / columns - GAP, 320, 320 / aspect)));
  const tileHeight = Math.max(8, Math.round(tileWidth * aspect));
  const placed = tiles.map((tile, at) => ({
    ...tile,
    x: (at % columns) * (tileWidth + GAP),
    y: Math.floor(at / columns) * (tileHeight + CAPTION),
  }));
  const height = Math.ceil(tiles.length / columns) * (tileHeight + CAPTION);
  return {
    width: Math.min(columns, tiles.length) * (tileWidth + GAP) - GAP,
    height,
    layer: [
      ...(await rasterLayers(placed, ramp, tileWidth, tileHeight)),
      {
        data: { values: placed.map(({ caption, x, y }) => ({ caption, x: x + tileWidth / 2, y: y + tileHeight + 3 })) },
        // Without a canvas, vega takes letters to be half as wide again as they are.
        mark: { type: 'text', baseline: 'top', fontSize: 11, color: INK, limit: 1.4 * (tileWidth + GAP) },
        encoding: { x: inPixels('x'), y: inPixels('y'), text: { field: 'caption', type: 'nominal' } },
      },
      rampLayer(ramp, legend, height, most),
    ],
  };
}
