import { BREAK, type Dialect } from './dialect.js';

export const WIDTH = 110;

/** A text cut at spaces into lines, of which the later ones are indented. */
export function wrapWords(text: string, width: number): string[] {
  const lines = text.match(new RegExp(`.{1,${width}}(?= |$)| ?[^ ]+`, 'gsu')) ?? [''];
  return lines.map((line, at) => (at > 0 ? `    ${line.trimStart()}` : line));
}

/** A line of code, broken where it is too long: as late as it can be, among the breaks that lie in the fewest brackets. */
export function wrapCode(line: string, dialect: Dialect): string[] {
  const pieces = line.split(BREAK);
  let depth = 0;
  const depths = pieces.map((piece) => {
    for (const sign of piece.replace(dialect.strings, ''))
      depth += Number('([{'.includes(sign)) - Number(')]}'.includes(sign));
    return depth;
  });
  // A break after a comma or an equals sign is better than one before an operator.
  const costs = depths.map((own, at) => own + (/[,=]$/.test(pieces[at]) ? 0 : 0.5));
  const hanging = ' '.repeat(line.length - line.trimStart().length) + dialect.indent.repeat(2);
  const lines: string[] = [];
  for (let from = 0, end = pieces.length - 1; from <= end; ) {
    const upTo = (last: number): string => (from > 0 ? hanging : '') + pieces.slice(from, last + 1).join(' ');
    let last = from;
    for (let at = from + 1; at <= end && upTo(at).length <= WIDTH; at++)
      if (at === end || costs[at] <= costs[last] || upTo(last).length < WIDTH / 2) last = at;
    lines.push(upTo(last) + (last < end ? dialect.continuation(depths[last]) : ''));
    from = last + 1;
  }
  return lines;
}
