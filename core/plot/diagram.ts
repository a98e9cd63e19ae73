import { escapeMarkup, shorten } from '../base/markup.js';
import { layered, type Place } from './layered.js';
import { FAINT, FONT, INK, MUTED } from './theme.js';

const roles = {
  input: { fill: '#ffffff', stroke: MUTED, meaning: 'data or present value' },
  constant: { fill: '#eceff2', stroke: '#9aa5b1', meaning: 'computed once' },
  computed: { fill: '#dcecf8', stroke: '#0072b2', meaning: 'computed in each iteration' },
  reused: { fill: '#fdf1d6', stroke: '#e69f00', meaning: 'reused' },
  result: { fill: '#d7f2e8', stroke: '#009e73', meaning: 'result' },
};

export interface Box {
  readonly label: string;
  readonly detail: string;
  readonly role: keyof typeof roles;
  /** The positions of earlier boxes. */
  readonly inputs: readonly number[];
}

export interface Panel {
  readonly heading: string;
  readonly boxes: readonly Box[];
}

const [BOX, ROW, MARGIN, HEADING] = [36, 62, 12, 26];
const LONGEST_LABEL = 84;

/** No font can be measured without a DOM, so this is a generous mean width of a letter. */
const widthOf = (words: string, size: number): number => Math.ceil(0.57 * size * words.length);

const write = (words: string, x: number, y: number, size: number, more = ''): string =>
  `<text x="${Math.round(x)}" y="${y}" font-size="${size}"${more}>${escapeMarkup(words)}</text>`;
const frame = (
  x: number,
  y: number,
  width: number,
  height: number,
  { fill, stroke }: { fill: string; stroke: string },
): string =>
  `<rect x="${Math.round(x) + 0.5}" y="${y + 0.5}" width="${Math.round(width)}" height="${height}" rx="4" fill="${fill}" stroke="${stroke}"/>`;

function arrow(stops: readonly Place[], targetWidth: number): string {
  const target = stops[stops.length - 1];
  // Edges arrive apart, each on the side that it comes from.
  const arrival = target.x + 0.35 * targetWidth * Math.tanh((stops[stops.length - 2].x - target.x) / targetWidth);
  const xs = stops.map((stop) => Math.round(stop === target ? arrival : stop.x));
  const curves = stops.slice(1).map((stop, at) => {
    const [top, bottom] = [(stop.row - 1) * ROW + BOX, stop.row * ROW - (stop === target ? 5 : 0)];
    const middle = (top + bottom) / 2;
    return `V${top}C${xs[at]} ${middle} ${xs[at + 1]} ${middle} ${xs[at + 1]} ${bottom}`;
  });
  const line = `<path d="M${xs[0]} ${stops[0].row * ROW + BOX}${curves.join('')}" fill="none" stroke="#8793a0"/>`;
  return `${line}<path d="M${xs[xs.length - 1]} ${target.row * ROW}l-3-6h6z" fill="#8793a0"/>`;
}

function drawPanel({ heading, boxes }: Panel): { content: string; width: number; height: number } {
  const sized = boxes.map((box) => {
    const shown = shorten(box.label, LONGEST_LABEL);
    return { ...box, shown, width: 14 + Math.max(widthOf(shown, 12), widthOf(box.detail, 10)) };
  });
  const { places, edges, rows, ...graph } = layered(sized);
  const drawn = sized.map(({ label, shown, detail, role, width }, at) => {
    const [x, y] = [places[at].x, places[at].row * ROW];
    const tip = shown === label ? '' : `<title>${escapeMarkup(label)}</title>`;
    const words = write(shown, x, y + 15, 12) + write(detail, x, y + 29, 10, ` fill="${MUTED}"`);
    return `<g>${tip}${frame(x - width / 2, y, width, BOX, roles[role])}${words}</g>`;
  });
  const arrows = edges.map((stops) => arrow(stops, sized[places.indexOf(stops[stops.length - 1])].width));
  const width = Math.ceil(Math.max(graph.width, widthOf(heading, 13))) + 2 * MARGIN;
  const height = HEADING + (rows - 1) * ROW + BOX + 2 * MARGIN;
  const origin = `translate(${Math.round((width - graph.width) / 2)} ${MARGIN + HEADING})`;
  const content = [
    frame(0, 0, width, height, { fill: 'none', stroke: FAINT }),
    write(heading, MARGIN, MARGIN + 10, 12, ' font-weight="bold"'),
    `<g transform="${origin}" text-anchor="middle">${arrows.join('')}${drawn.join('')}</g>`,
  ];
  return { content: content.join(''), width, height };
}

/** Graphs side by side, in as many rows as `width` needs, under a title and a key to their colours. */
export function diagramSvg(panels: readonly Panel[], title: string, remark: string, width: number): string {
  const top = title === '' ? MARGIN : 50;
  const parts =
    title === ''
      ? []
      : [write(title, MARGIN, 24, 14, ' font-weight="bold"'), write(remark, MARGIN, 40, 11, ` fill="${MUTED}"`)];
  let x = MARGIN;
  for (const [role, look] of Object.entries(roles)) {
    if (!panels.some(({ boxes }) => boxes.some((box) => box.role === role))) continue;
    parts.push(frame(x, top, 12, 12, look), write(look.meaning, x + 17, top + 10, 11));
    x += 34 + widthOf(look.meaning, 11);
  }
  let [right, y, bottom] = [Math.max(x, MARGIN + Math.max(widthOf(title, 15), widthOf(remark, 11))), top + 24, 0];
  x = MARGIN;
  for (const panel of panels.map(drawPanel)) {
    if (x > MARGIN && x + panel.width > width + MARGIN) [x, y] = [MARGIN, bottom + MARGIN];
    parts.push(`<g transform="translate(${x} ${y})">${panel.content}</g>`);
    [right, bottom] = [Math.max(right, x + panel.width), Math.max(bottom, y + panel.height)];
    x += panel.width + MARGIN;
  }
  const [across, down] = [right + MARGIN, bottom + MARGIN];
  const size = `width="${across}" height="${down}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${across} ${down}" font-family="${FONT}" fill="${INK}"><rect ${size} fill="white"/>${parts.join('')}</svg>`;
}
