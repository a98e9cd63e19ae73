const GREEK =
  `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi
chi psi omega`.split(/\s/);

/** The longest name that MATLAB takes. */
const LONGEST = 63;

function spelledOut(letter: string): string {
  const word = GREEK[letter.toLowerCase().charCodeAt(0) - 'α'.charCodeAt(0)];
  return letter === letter.toLowerCase() ? word : word[0].toUpperCase() + word.slice(1);
}

/** A name in ASCII letters, digits and underscores that starts with a letter, as 'lambda_1' for 'λ 1'. */
export function toIdentifier(name: string): string {
  if (/^[A-Za-z]\w*$/.test(name) && name.length <= LONGEST) return name;
  const word = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[Α-Ωα-ω]/g, spelledOut)
    .replace(/∇/g, 'gradient')
    .replace(/[^A-Za-z\d]+/g, '_')
    .replace(/^_|_$/g, '');
  return (/^[A-Za-z]/.test(word) ? word : `x${word}`).slice(0, LONGEST);
}

/** The first of some identifiers that is free, or else the last with a number. It is then taken. */
export function claimIdentifier(taken: Set<string>, candidates: readonly string[]): string {
  let name = candidates.find((candidate) => !taken.has(candidate) && candidate.length <= LONGEST);
  const stem = candidates[candidates.length - 1].slice(0, LONGEST - 5);
  for (let number = 2; name === undefined || taken.has(name); number++)
    name = `${stem}${/\d$/.test(stem) ? '_' : ''}${number}`;
  taken.add(name);
  return name;
}
