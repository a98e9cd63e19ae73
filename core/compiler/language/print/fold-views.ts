/** From this many alike parts on, one with an index stands for all. */
const FEWEST_FOLDED = 3;

/** The number at the end of a name, such as X1, Z2_1, D_A3 or α[2]. */
const viewNumber = { text: /(?<=[\p{L}_[])\d+(?![A-Za-z\d_.])/gu, latex: /(?<=_\{|\[)\d+(?=[}\]])/gu };

function generalise(text: string, view: number, latex: boolean): string {
  const index = (at: number): string => (latex || text[at - 1] === '[' || text[at - 1] === '_' ? 'v' : 'ᵥ');
  return text.replace(viewNumber[latex ? 'latex' : 'text'], (number, at) =>
    Number(number) === view ? index(at) : number,
  );
}

export interface Folded {
  readonly text: string;
  /** The number of views that it stands for, or 1. */
  readonly views: number;
}

/** Replaces texts that differ only in a view's number, running from 1 up, by one with the index v. */
export function foldViews(texts: readonly string[], latex: boolean): Folded[] {
  const folded: (Folded | undefined)[] = texts.map((text) => ({ text, views: 1 }));
  texts.forEach((text, position) => {
    const general = generalise(text, 1, latex);
    const members = [position];
    while (general !== text && folded[position]?.views === 1) {
      const next = texts.findIndex(
        (other, at) =>
          folded[at]?.views === 1 && !members.includes(at) && generalise(other, members.length + 1, latex) === general,
      );
      if (next < 0) break;
      members.push(next);
    }
    if (members.length < FEWEST_FOLDED) return;
    for (const member of members) folded[member] = undefined;
    folded[Math.min(...members)] = { text: general, views: members.length };
  });
  return folded.filter((entry) => entry !== undefined);
}
