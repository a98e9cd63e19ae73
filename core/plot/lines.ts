import { INK, SERIES } from './theme.js';
import { BY_NAME, namesParameter, quantity, type Spec, VALUE_LABELS } from './vega.js';

export type Point = readonly [x: number, y: number];

export interface Line {
  readonly name: string;
  readonly points: readonly Point[];
  /** It is the sum of the others. */
  readonly isTotal?: boolean;
}

const BUCKETS = 150;
const DASHES = [
  [1, 0],
  [6, 3],
  [2, 2],
];

/** The ends, and the least and the greatest point of each stretch, so that no spike is lost. */
export function downsampled(points: readonly Point[]): readonly Point[] {
  if (points.length <= 2 * BUCKETS) return points;
  const kept = new Set([0, points.length - 1]);
  for (let bucket = 0; bucket < BUCKETS; bucket++) {
    const [start, end] = [bucket, bucket + 1].map((edge) => Math.floor((edge * points.length) / BUCKETS));
    let [low, high] = [start, start];
    for (let at = start; at < end; at++) {
      if (points[at][1] < points[low][1]) low = at;
      if (points[at][1] > points[high][1]) high = at;
    }
    kept.add(low).add(high);
  }
  return [...kept].sort((a, b) => a - b).map((at) => points[at]);
}

/** An axis that counts, with ticks at whole numbers only. */
export const countingAxis = (title: string, span: number): Spec => ({
  title,
  grid: false,
  format: ',d',
  tickMinStep: 1,
  tickCount: Math.max(1, Math.min(6, span)),
});

/** Powers of ten, with 2 and 5 between them where they are few. Under a decade vega's own ticks serve. */
function logarithmicTicks(low: number, high: number): Spec {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const decades = Math.log10(high / low);
  if (!(decades >= 1)) return {};
  const powers = Array.from({ length: last - first + 1 }, (_, at) => first + at);
  const values = powers
    .filter((power) => power % Math.ceil(decades / 8) === 0)
    .flatMap((power) => (decades < 3 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)));
  // Without a canvas, vega overrates the width of the labels, and would set the title far from them.
  return { values: values.filter((value) => value >= low && value <= high), maxExtent: high < 1e5 ? 46 : 54 };
}

/** Curves over the iterations. On a logarithmic axis a curve has a gap where it is not positive. */
export function linesSpec(lines: readonly Line[], yTitle: string, isLogarithmic: boolean, width: number): Spec {
  const values = lines.flatMap(({ points }, line) =>
    downsampled(points).map(([x, y]) => ({ line, x, y: Number.isFinite(y) && (y > 0 || !isLogarithmic) ? y : null })),
  );
  const heights = values.flatMap(({ y }) => y ?? []);
  const [low, high] = [heights.reduce((a, b) => Math.min(a, b)), heights.reduce((a, b) => Math.max(a, b))];
  const last = values.reduce((most, { x }) => Math.max(most, x), 1);
  const isAlone = (at: number): boolean =>
    [at - 1, at + 1].every((near) => values[near]?.line !== values[at].line || values[near].y === null);
  const total = lines.length > 1 ? lines.findIndex(({ isTotal }) => isTotal) : -1;
  const place = (at: number): number => at - Number(lines[0].isTotal ?? false);
  // Whoever asks for a narrow plot has no room beside it.
  const placement = width <= 400 ? { orient: 'bottom', direction: 'vertical' } : {};
  const byLine = (range: readonly unknown[]): Spec => ({
    field: 'line',
    type: 'nominal',
    scale: { domain: [...lines.keys()], range },
    legend:
      lines.length > 1
        ? {
            title: null,
            labelExpr: BY_NAME,
            symbolType: 'stroke',
            symbolStrokeWidth: 2.5,
            symbolSize: 200,
            ...placement,
          }
        : null,
  });
  const color = byLine(lines.map(({ isTotal }, at) => (isTotal ? INK : SERIES[place(at) % SERIES.length])));
  const dashes = lines.map((_, at) => DASHES[Math.floor(Math.max(0, place(at)) / SERIES.length) % DASHES.length]);
  return {
    ...namesParameter(lines.map(({ name }) => name)),
    width,
    height: Math.round(Math.min(360, Math.max(120, 0.55 * width))),
    encoding: {
      x: quantity('x', { axis: countingAxis('iteration', last), scale: { domain: [0, last], nice: false } }),
      y: quantity('y', {
        scale: isLogarithmic ? { type: 'log', nice: false, padding: 8 } : { zero: false },
        axis: {
          title: isLogarithmic ? `${yTitle} (log scale)` : yTitle,
          labelExpr: VALUE_LABELS,
          tickCount: 6,
          ...(isLogarithmic ? logarithmicTicks(low, high) : {}),
        },
      }),
    },
    layer: [
      {
        data: { values },
        mark: { type: 'line', strokeJoin: 'round', invalid: 'break-paths-filter-domains' },
        encoding: {
          color,
          strokeDash: byLine(dashes),
          // The total is the broadest, so that it shows behind a term that makes up nearly all of it.
          strokeWidth: { condition: { test: `datum.line == ${total}`, value: 3.5 }, value: 1.8 },
        },
      },
      {
        data: { values: values.filter(({ y }, at) => y !== null && isAlone(at)) },
        mark: { type: 'point', size: 14, opacity: 1, strokeWidth: 3 },
        encoding: { color },
      },
    ],
  };
}
