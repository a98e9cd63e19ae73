/** The signs of one way of writing mathematics. */
export interface Notation {
  readonly latex: boolean;
  name(name: string): string;
  number(value: number): string;
  group(text: string): string;
  apply(name: string, args: readonly string[]): string;
  transposed(text: string): string;
  power(base: string, exponent: number): string;
  /** A power whose exponent is an expression. */
  raised(base: string, exponent: string): string;
  root(text: string): string;
  bars(text: string): string;
  superscript(text: string, sign: '+' | '-'): string;
  /** A stacked quotient, whose parts need no parentheses. Without it a slash is written. */
  fraction?(numerator: string, denominator: string): string;
  /** For a notation that marks what acts entry by entry, the powers and quotients of matrices. Its roots are powers. */
  readonly entrywise?: Pick<Notation, 'power' | 'raised'> & { readonly over: string };
  readonly ones: string;
  readonly minus: string;
  readonly space: string;
  readonly hadamard: string;
  readonly kronecker: string;
}

const greek: Record<string, string> = {
  alpha: 'α',
  beta: 'β',
  gamma: 'γ',
  delta: 'δ',
  epsilon: 'ε',
  zeta: 'ζ',
  eta: 'η',
  theta: 'θ',
  kappa: 'κ',
  lambda: 'λ',
  mu: 'μ',
  nu: 'ν',
  xi: 'ξ',
  pi: 'π',
  rho: 'ρ',
  sigma: 'σ',
  tau: 'τ',
  phi: 'φ',
  chi: 'χ',
  psi: 'ψ',
  omega: 'ω',
  Gamma: 'Γ',
  Delta: 'Δ',
  Theta: 'Θ',
  Lambda: 'Λ',
  Sigma: 'Σ',
  Phi: 'Φ',
  Psi: 'Ψ',
  Omega: 'Ω',
  nabla: '∇',
};
const greekNames = new Map(Object.entries(greek).map(([name, letter]) => [letter, name]));

/** Splits 'lambda2' or 'D_A' into a letter and its index. */
function splitName(name: string): [string, string] {
  const match = /^([\p{L}∇]+)(?:(\d+(?:_\d+)?)|_(.+))$/u.exec(name);
  return match ? [match[1], match[2] ?? match[3]] : [name, ''];
}

/** A number as a fraction with a small denominator, where a short decimal would not be exact. */
function asFraction(value: number, alwaysPreferred: boolean): string | undefined {
  if (Number.isInteger(value) || (!alwaysPreferred && Number(value.toPrecision(6)) === value)) return undefined;
  for (let denominator = 2; denominator <= 12; denominator++) {
    const numerator = Math.round(value * denominator);
    if (numerator % denominator !== 0 && Math.abs(numerator / denominator - value) < 1e-12)
      return `${numerator}/${denominator}`;
  }
  return undefined;
}

const decimal = (value: number): string => String(Number(value.toPrecision(6)));
export const showExponent = (value: number): string => asFraction(value, true) ?? decimal(value);

/** Plain text in the user's own names, for messages and for the names of terms. */
export const plain: Notation = {
  latex: false,
  name: (name) => name,
  number: (value) =>
    asFraction(value, false) ? `(${asFraction(value, false)})` : decimal(value).replace('Infinity', '∞'),
  group: (text) => `(${text})`,
  apply: (name, args) => `${name}(${args.join(', ')})`,
  transposed: (text) => `${text}ᵀ`,
  power: (base, exponent) => {
    const shown = showExponent(exponent);
    return exponent === 2
      ? `${base}²`
      : exponent === 3
        ? `${base}³`
        : `${base}^${/^[\d.]+$/.test(shown) ? shown : `(${shown})`}`;
  },
  raised: (base, exponent) => `${base}^${exponent}`,
  root: (text) => `sqrt(${text})`,
  bars: (text) => `|${text}|`,
  superscript: (text, sign) => `${text}${sign === '+' ? '⁺' : '⁻'}`,
  ones: '1',
  minus: '−',
  space: ' ',
  hadamard: '⊙',
  kronecker: '⊗',
};

/** Plain text with Greek letters for their names. */
export const text: Notation = {
  ...plain,
  name: (name) => {
    const [letter] = splitName(name);
    return Object.hasOwn(greek, letter) ? greek[letter] + name.slice(letter.length) : name;
  },
};

const escapes: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
};

/** Signs that have no shape, and accents that have merged with no letter. TeX stops at both. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Co}]|[\u0300-\u036f]/gu;

/** Any string as upright text in a formula, with nothing in it read as markup. */
export function latexText(words: string): string {
  const printable = words.normalize().replace(/\s/g, ' ').replace(UNPRINTABLE, '?');
  return `\\text{${printable.replace(/[\\^~<>|{}$&#%_]/g, (sign) => escapes[sign] ?? `\\${sign}`)}}`;
}

const accents: Record<string, string> = { '\u0302': 'widehat', '\u0303': 'widetilde', '\u0304': 'overline' };

function latexName(name: string): string {
  const [, base, accent] = /^(.+)([\u0302-\u0304])$/su.exec(name.length === 1 ? name.normalize('NFD') : name) ?? [];
  if (accent) return `\\${accents[accent]}{${latexName(base)}}`;
  const [letter, index] = splitName(name);
  const spelled = Object.hasOwn(greek, letter) ? letter : greekNames.get(letter);
  const head = spelled ? `\\${spelled}` : /^([A-Za-z]|\d+)$/.test(letter) ? letter : latexText(letter);
  if (!index) return head;
  return `{${head}}_{${/^\d+_\d+$/.test(index) ? index.replace('_', ',') : latexName(index)}}`;
}

export const latex: Notation = {
  latex: true,
  name: latexName,
  number: (value) => {
    const fraction = asFraction(value, false)?.split('/');
    if (fraction) return `\\tfrac{${fraction[0]}}{${fraction[1]}}`;
    return decimal(value)
      .replace(/e\+?(-?\d+)/, ' \\cdot 10^{$1}')
      .replace('Infinity', '\\infty');
  },
  group: (inner) => `\\left(${inner}\\right)`,
  apply: (name, args) =>
    name.startsWith('∇')
      ? `\\nabla${latex.apply(name.slice(1), args)}`
      : `${/^[A-Za-z0-9]+$/.test(name) ? `\\operatorname{${name}}` : latexText(name)}\\left(${args.join(', ')}\\right)`,
  transposed: (inner) => `{${inner}}^\\top`,
  power: (base, exponent) => `{${base}}^{${showExponent(exponent)}}`,
  raised: (base, exponent) => `{${base}}^{${exponent}}`,
  root: (inner) => `\\sqrt{${inner}}`,
  bars: (inner) => `\\left|${inner}\\right|`,
  superscript: (inner, sign) => `{${inner}}^{${sign}}`,
  fraction: (numerator, denominator) => `\\frac{${numerator}}{${denominator}}`,
  ones: '\\mathbf{1}',
  minus: '-',
  space: ' ',
  hadamard: '\\odot',
  kronecker: '\\otimes',
};

const SYMBOL = String.raw`[\w\\]+|\{[\w\\]+\}_\{\w+\}`;

/** A typeset matrix and its transpose, each fit to be a factor. The transpose of Hᵀ is H. */
export function latexFactors(matrix: string): [plain: string, transposed: string] {
  const match = new RegExp(String.raw`^\{(${SYMBOL})\}\^\\top$`).exec(matrix);
  if (match) return [matrix, match[1]];
  const factor = new RegExp(`^(${SYMBOL})$`).test(matrix) ? matrix : `(${matrix})`;
  return [factor, latex.transposed(factor)];
}
