// The only module that imports vega. Users' names reach it as data or as titles, never as fields or expressions.
import type { TopLevelSpec } from 'vega-lite';
import { PartwiseError } from '../base/errors.js';
import { FAINT, FONT, INK, MUTED } from './theme.js';

/** A vega-lite specification, or a part of one. Its own types stay out of ours, since the package is optional. */
export type Spec = Readonly<Record<string, unknown>>;

const guide = { labelColor: MUTED, labelFontSize: 11, titleColor: INK, titleFontSize: 12, titleFontWeight: 'normal' };
const config = {
  font: FONT,
  background: 'white',
  padding: 12,
  aria: false,
  view: { stroke: null },
  title: {
    anchor: 'start',
    frame: 'group',
    color: INK,
    fontSize: 14,
    subtitleColor: MUTED,
    subtitleFontSize: 11,
    offset: 10,
  },
  axis: { ...guide, gridColor: FAINT, domainColor: MUTED, tickColor: MUTED, titlePadding: 8, labelLimit: 0 },
  legend: { ...guide, labelColor: INK, labelLimit: 0, titleLimit: 0, rowPadding: 4, gradientThickness: 10 },
};

async function loadVega() {
  try {
    return { vega: await import('vega'), vegaLite: await import('vega-lite') };
  } catch (cause) {
    throw new PartwiseError(
      'unsupported',
      'Plots need the optional packages vega and vega-lite, which could not be loaded. Run `npm install vega vega-lite`.',
      { cause },
    );
  }
}

const inTags = (svg: string, change: (tag: string) => string): string => svg.replace(/<[^>]*>/g, change);

function withIds(svg: string, prefix: string): string {
  const ids = new Map<string, number>();
  const renamed = (id: string): string => `${prefix}${ids.get(id) ?? ids.set(id, ids.size).get(id)}`;
  return inTags(svg, (tag) => tag.replace(/(?<=id="|url\(#)(gradient_|clip)\d+/g, renamed));
}

/** Vega counts its ids through a process. Ids from the content repeat, and keep two pictures on one page apart. */
function withOwnIds(svg: string): string {
  const bare = withIds(svg, '');
  let hash = 0;
  for (let at = 0; at < bare.length; at++) hash = (Math.imul(hash, 31) + bare.charCodeAt(at)) >>> 0;
  return withIds(svg, `p${hash.toString(36)}-`);
}

export async function renderSpec(spec: Spec): Promise<string> {
  const { vega, vegaLite } = await loadVega();
  const compiled = vegaLite.compile({ config, ...spec } as unknown as TopLevelSpec).spec;
  const view = new vega.View(vega.parse(compiled), { renderer: 'none' });
  try {
    const svg = await view.toSVG();
    return withOwnIds(
      inTags(svg, (tag) => tag.replace(/(\.\d\d)\d+(?=[ ,")A-Z])/g, tag.includes('base64') ? '$&' : '$1')),
    );
  } finally {
    view.finalize();
  }
}

/**
 * Names for the whole numbers that stand for them in the data. As categories of their own, two equal names would merge,
 * and one such as 'constructor' would break vega's tables.
 */
export const namesParameter = (names: readonly string[]): Spec => ({ params: [{ name: 'names', value: names }] });
export const BY_NAME = 'names[datum.value]';

/** An encoding of a numeric field. */
export const quantity = (field: string, more: Spec = {}): Spec => ({ field, type: 'quantitative', ...more });

/** The tick labels of an axis of values: short, also for very large and very small ones. */
export const VALUE_LABELS =
  "datum.value == 0 ? '0' : format(datum.value, abs(datum.value) >= 1e6 || abs(datum.value) < 1e-3 ? '.6~e' : ',.8~r')";
