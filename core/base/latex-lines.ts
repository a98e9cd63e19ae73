/** About as many signs as fit across a notebook's cell. */
const MOST_SIGNS = 58;

const signsIn = (latex: string): number =>
  latex.replace(/\\(left|right|operatorname|text|frac)\b|[{}^_\s]/g, '').replace(/\\([a-z]+|.)/gi, '.').length;

/** A formula cut before each +, − and "s.t.", and after each condition, that stands in no bracket or group. */
export function summands(formula: string): string[] {
  const [segments, tokens] = [[''], / [+-] | \\quad \\text\{s\.t\.\}|,\\; |\\[a-z]+|\\.|./gis];
  let [groups, brackets] = [0, 0];
  for (const [token] of formula.matchAll(tokens)) {
    groups += Number(token === '{') - Number(token === '}');
    // Within a group, a parenthesis may be a part of a name.
    if (groups === 0) brackets += Number(['(', '\\left'].includes(token)) - Number([')', '\\right'].includes(token));
    const depth = groups + brackets;
    if (depth === 0 && token.length > 1 && token.startsWith(' ')) segments.push('');
    segments[segments.length - 1] += token;
    if (depth === 0 && token.startsWith(',\\;')) segments.push('');
  }
  return segments;
}

/** TeX breaks no line within a formula. These are its rows for an `aligned` block, the later ones indented. */
export function latexRows(formula: string): string[] {
  if (signsIn(formula) <= MOST_SIGNS) return [`& ${formula}`];
  const rows: string[] = [];
  for (const segment of summands(formula)) {
    const joined = `${rows.at(-1)}${segment}`;
    if (rows.length > 0 && !segment.startsWith(' \\quad') && signsIn(joined) <= MOST_SIGNS)
      rows[rows.length - 1] = joined;
    else rows.push(segment.replace(/^ \\quad/, ''));
  }
  return rows.map((row, at) => (at === 0 ? `& ${row}` : `& \\qquad {}${row}`));
}

export const aligned = (body: string): string => `\\begin{aligned}\n${body}\n\\end{aligned}`;

/** A formula as it is, or as a block of several rows if it is long. */
export function wrapLatex(formula: string): string {
  const rows = latexRows(formula);
  return rows.length > 1 ? aligned(rows.join(' \\\\\n')) : formula;
}
