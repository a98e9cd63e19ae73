import { checkBoolean, checkChoice, describeValue } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { shorten, showNumber } from '../../core/base/markup.js';
import { type Line, linesSpec } from '../../core/plot/lines.js';
import { Plot, type PlotOptions, readPlotOptions, titled } from '../../core/plot/plot.js';
import { SERIES } from '../../core/plot/theme.js';
import { renderSpec } from '../../core/plot/vega.js';
import type { Fit } from './fit.js';

/** The options of `plotConvergence`. */
export interface ConvergencePlotOptions extends PlotOptions {
  /** Of the vertical axis. By default logarithmic where nothing is negative and the values span a factor of ten. */
  readonly scale?: 'log' | 'linear';
  /** Draws how far each objective lies above the least that any of the fits reached, which sets solvers apart. */
  readonly excess?: boolean;
}

type Histories = Pick<Fit, 'history'> & Partial<Pick<Fit, 'termHistory'>>;

const hasHistory = (value: unknown): value is Histories => {
  const history = (value as Histories | undefined)?.history;
  return (
    Array.isArray(history) &&
    history.length > 0 &&
    history.every((entry) => Number.isFinite(entry?.iteration) && typeof entry.objective === 'number')
  );
};

const objectiveLine = (name: string, { history }: Histories): Line => ({
  name,
  points: history.map(({ iteration, objective }) => [iteration, objective]),
});

const lastOf = ({ points }: Line): number => points[points.length - 1][1];

/** A line for each term. Where there are more terms than colours, the smallest share one. */
function termLines({ termHistory = [] }: Histories): Line[] {
  const final = termHistory.at(-1)?.terms ?? {};
  const names = Object.keys(final);
  if (names.length < 2) return [];
  const bySize = names.toSorted((a, b) => Math.abs(final[b]) - Math.abs(final[a]));
  const rest = names.length > SERIES.length ? bySize.slice(SERIES.length - 1) : [];
  const summed = (name: string, members: readonly string[]): Line => ({
    name,
    points: termHistory.map(({ iteration, terms }) => [iteration, members.reduce((sum, term) => sum + terms[term], 0)]),
  });
  return [
    ...names.filter((name) => !rest.includes(name)).map((name) => summed(name, [name])),
    ...(rest.length > 0 ? [summed(`${rest.length} other terms`, rest)] : []),
  ];
}

function namedLines(fits: unknown): Line[] {
  const isRecord = typeof fits === 'object' && fits !== null;
  const entries = isRecord ? Object.entries(fits) : [];
  const [name, fault] = entries.find(([, fit]) => !hasHistory(fit)) ?? [];
  if (entries.length > 0 && name === undefined)
    return entries.map(([key, fit]) => objectiveLine(Array.isArray(fits) ? `fit ${key}` : key, fit));
  const seen = name === undefined ? describeValue(fits) : `${describeValue(fault)} under ${describeValue(name)}`;
  throw new PartwiseError(
    'value',
    `plotConvergence takes a fit, or fits by name such as { hals: first, gradient: second }, but got ${seen}.`,
  );
}

/** The objective and each of its terms over the iterations, or the objectives of several fits side by side. */
export function plotConvergence(
  fits: Fit | Readonly<Record<string, Fit>> | readonly Fit[],
  options: ConvergencePlotOptions = {},
): Plot {
  const { title, width } = readPlotOptions('plotConvergence', options, ['scale', 'excess'], {
    title: 'Convergence',
    width: 420,
  });
  const excess = checkBoolean('excess', options.excess ?? false);
  const measured = hasHistory(fits)
    ? [{ ...objectiveLine('objective', fits), isTotal: true }, ...(excess ? [] : termLines(fits))]
    : namedLines(fits);
  const heights = measured.flatMap(({ points }) => points.map(([, y]) => y)).filter(Number.isFinite);
  if (heights.length === 0)
    throw new PartwiseError(
      'value',
      'plotConvergence found no finite objective in the history. Give a fit as it was returned.',
    );
  const [least, most] = [heights.reduce((a, b) => Math.min(a, b)), heights.reduce((a, b) => Math.max(a, b))];
  const floor = excess ? least : 0;
  const canBeLogarithmic = least >= floor && most > floor;
  const isWide = excess || heights.some((y) => y > 0 && 10 * y < most);
  const scale = checkChoice('The scale', options.scale ?? (canBeLogarithmic && isWide ? 'log' : 'linear'), [
    'log',
    'linear',
  ]);
  if (scale === 'log' && !canBeLogarithmic)
    throw new PartwiseError(
      'option',
      `A logarithmic scale cannot show the value ${showNumber(least - floor)}. Use scale: 'linear'${excess ? '' : ', or excess: true'}.`,
    );
  const lines = measured.map(
    (line): Line => ({
      ...line,
      name: `${shorten(line.name, 32)}: ${showNumber(lastOf(line))}`,
      points: line.points.map(([x, y]) => [x, y - floor]),
    }),
  );
  const yTitle = excess ? 'excess' : lines.length > 1 && lines[0].isTotal ? 'value' : 'objective';
  const remark = excess ? `Above the least objective, ${showNumber(least)}` : undefined;
  return new Plot('convergence', () =>
    renderSpec({ ...titled(title, remark), ...linesSpec(lines, yTitle, scale === 'log', width) }),
  );
}
