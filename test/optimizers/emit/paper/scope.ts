import { map } from '../../generated/arrays.js';
import { atomsIn, keyOf, read, Unreadable } from './reader.js';

const asRows = (value) =>
  typeof value === 'number' ? [[value]] : ((value.toDense?.() ?? value).to2DArray?.() ?? value);

/** What the symbols of a text stand for: values, and formulas that are evaluated when they are needed. */
export class Scope {
  formulas = new Map();
  /** By symbol. The floor of the text is far below all values of these tests. */
  values = { '\\varepsilon': [[1e-300]], '\\mathrmconst': [[0]] };
  masks = {};

  /** `given` holds the data, the parameters and the variables by name. */
  constructor(plan, text, given, project) {
    this.atoms = atomsIn(text);
    this.project = project;
    const { leaves } = plan.algorithm.problem;
    // The notation lists the leaves first, in their order, each with its shape.
    const listed = [...text.matchAll(/^\\item \$(.*?) \\in \\mathbb\{R\}(?:\^\{(.*?) \\times (.*?)\})?\$/gm)];
    this.symbols = Object.fromEntries(leaves.map(({ name }, at) => [name, keyOf(listed[at][1])]));
    for (const [name, value] of Object.entries(given))
      if (typeof value === 'number') this.values[keyOf(name)] = [[value]];
    for (const [at, { name, value, initial }] of leaves.entries()) {
      const rows = asRows(given[name] ?? value ?? initial);
      this.values[this.symbols[name]] = map(rows, (entry) => (Number.isNaN(entry) ? 0 : entry));
      this.masks[this.symbols[name]] = map(rows, (entry) => Number(!Number.isNaN(entry)));
      for (const [axis, size] of [rows.length, rows[0].length].entries())
        this.values[keyOf(listed[at][2 + axis] ?? '1')] = [[size]];
    }
  }

  with(values) {
    return Object.assign(Object.create(this), { values: { ...this.values, ...values } });
  }

  evaluate(formula) {
    return read(formula, this.atoms)(this);
  }

  number(formula) {
    const [[value, ...others], ...rows] = this.evaluate(formula);
    if (others.length + rows.length > 0) throw new Error(`${formula} is no number`);
    return value;
  }

  value(key) {
    if (this.formulas.has(key)) return this.evaluate(this.formulas.get(key));
    if (this.values[key]) return this.values[key];
    // Searches and schedules set these, which the text puts into words.
    if (/^\\(nu|eta_|rho_|omega_)|^U_/.test(key)) throw new Unreadable('words');
    throw new Error(`The text does not define ${key}`);
  }

  mask(key) {
    return this.masks[key];
  }

  /** f, s or g at another value of the block's variable. */
  apply(name, point) {
    return this.with({ [this.variable]: point }).evaluate(this.formulas.get(name));
  }
}

/** The displayed formulas of a text, each in one piece and without its punctuation. */
export const displaysIn = (text) =>
  [...text.matchAll(/\\\[ (.*) \\\]|\\begin\{align\*\}\n& ([\s\S]*?)\n\\end\{align\*\}/g)]
    .flatMap(([, short, rows]) => short ?? rows.replaceAll(' \\\\\n& \\qquad', '').split(' \\\\\n& '))
    .map((formula) => formula.replace(/( \\quad \\text\{\(.*\)\})?[,.]$/, ''));

/** Takes in the definitions of a text. */
export function learn(scope, text) {
  const inline = [...text.matchAll(/\$((?:R|K|\\Delta|\\mathsf\{[RK]\}) = [^$]*)\$/g)].map(([, formula]) => formula);
  for (const formula of [...displaysIn(text), ...inline]) {
    const [, name, value] = /^([fsg](?=\()|[^\s()]+)(?:\(\S+\))? = (?!\\mathrm\{const\})(.*)$/.exec(formula) ?? [];
    // An equality between variables defines neither.
    if (name && !Object.values(scope.symbols).includes(keyOf(name))) scope.formulas.set(keyOf(name), value);
  }
}
