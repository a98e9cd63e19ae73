// Fused chains, and their sums.
import type { Chain, OperationName } from '../../../kernels/operations.js';
import type { TensorInfo } from '../devices.js';
import type { Gpu, Shader } from './program.js';

export interface TensorChain {
  readonly chain: Chain;
  readonly rows: number;
  readonly columns: number;
  readonly inputs: readonly TensorInfo[];
  readonly scalars: readonly number[];
}

/** Each scalar operation of a and b, in the functions of library.ts. */
const forms: Readonly<Record<OperationName, string>> = {
  sqrt: 'squareRoot(a)',
  log: 'logarithm(a)',
  log1p: 'logOnePlus(a)',
  exp: 'exponential(a)',
  abs: 'abs(a)',
  sign: 'unlessNan(a, a, sign(a))',
  floor: 'pick(isFinite(a), floor(a), a)',
  add: 'sumOf(a, b)',
  subtract: 'sumOf(a, -b)',
  multiply: 'productOf(a, b)',
  divide: 'quotientOf(a, b)',
  power: 'powerOf(a, b)',
  maximum: 'larger(a, b)',
  minimum: 'smaller(a, b)',
  greater: 'pick(both(a > b, !either(isNan(a), isNan(b))), 1.0, 0.0)',
};

/** `float chain(int i, int j)`, and what it reads. */
function chainCode({ chain, rows, columns, inputs, scalars }: TensorChain): Pick<Shader, 'inputs' | 'code'> {
  const read: Record<string, TensorInfo | number> = {};
  const lines = chain.map((step, at) => {
    if (!('index' in step)) {
      const form = forms[step.op].replace(/\b[ab]\b/g, (name) => `v${name === 'b' && 'b' in step ? step.b : step.a}`);
      return `float v${at} = ${form};`;
    }
    const [name, source] = [`${step.op}${step.index}`, (step.op === 'input' ? inputs : scalars)[step.index]];
    read[name] = source;
    const [height, width] = typeof source === 'number' ? [rows, columns] : source.shape;
    const isReshaped = height !== rows && width > 0 && height * width === rows * columns;
    const flat = `(i * ${columns} + j)`;
    return `float v${at} = ${name}(${isReshaped ? `${flat} / ${width}, ${flat} % ${width}` : 'i, j'});`;
  });
  return { inputs: read, code: `float chain(int i, int j) { ${lines.join('\n')} return v${chain.length - 1}; }\n` };
}

/** A chain that reads more tensors than a shader may is run one operation at a time. */
function withFewInputs(gpu: Gpu, call: TensorChain): TensorChain {
  if (call.inputs.length <= gpu.mostTensors) return call;
  const values: (TensorInfo | number)[] = [];
  const leaves = (operands: (TensorInfo | number)[]): TensorChain => {
    const [inputs, scalars]: [TensorInfo[], number[]] = [[], []];
    const chain = operands.map((operand) =>
      typeof operand === 'number'
        ? ({ op: 'scalar', index: scalars.push(operand) - 1 } as const)
        : ({ op: 'input', index: inputs.push(operand) - 1 } as const),
    );
    return { ...call, chain, inputs, scalars };
  };
  for (const step of call.chain) {
    if ('index' in step) values.push((step.op === 'input' ? call.inputs : call.scalars)[step.index]);
    else {
      const own = leaves([values[step.a], values['b' in step ? step.b : step.a]]);
      values.push(
        map(gpu, { ...own, chain: [...own.chain, 'b' in step ? { ...step, a: 0, b: 1 } : { ...step, a: 0 }] }),
      );
    }
  }
  return leaves(values.slice(-1));
}

export function map(gpu: Gpu, call: TensorChain): TensorInfo {
  const { inputs, code } = chainCode(withFewInputs(gpu, call));
  const { rows, columns } = call;
  return gpu.run({ rows, columns, inputs, code: `${code}float cell(int i, int j) { return chain(i, j); }` });
}

/** Each invocation of a reduction takes up to this many terms. */
const FAN_IN = 128;

const folds = {
  total: { start: '0.0', take: 'sum = accumulate(sum, next.x); sum.y += next.y;' },
  largest: { start: '-infinity()', take: 'sum.x = larger(sum.x, next.x);' },
};

/**
 * Reduces each of some lines in rounds. `source` defines `vec2 term(int line, int at)`. The result has a row for each line: a
 * pair that adds up to its value, or with `rounded` that value.
 */
function reduceLines(
  gpu: Gpu,
  source: Pick<Shader, 'inputs' | 'code'>,
  [lines, length]: [number, number],
  fold: keyof typeof folds,
  rounded: boolean,
): TensorInfo {
  const parts = Math.max(1, Math.ceil(length / FAN_IN));
  const code = `${source.code}
    vec2 pair(int i) {
      vec2 sum = vec2(${folds[fold].start}, 0.0);
      int first = (i % ${parts}) * ${FAN_IN};
      for (int at = first; at < min(first + ${FAN_IN}, ${length}); at++) { vec2 next = term(i / ${parts}, at); ${folds[fold].take} }
      return accumulate(vec2(sum.x, 0.0), sum.y);
    }
    float cell(int i, int j) { return pair(i).x; }`;
  const columns = parts === 1 && rounded ? 1 : 'pair';
  const partial = gpu.run({ rows: lines * parts, columns, inputs: source.inputs, code });
  if (parts === 1) return partial;
  const term = `vec2 term(int line, int at) { return vec2(partial(line * ${parts} + at, 0), partial(line * ${parts} + at, 1)); }`;
  return reduceLines(gpu, { inputs: { partial }, code: term }, [lines, parts], fold, rounded);
}

export function reduce(gpu: Gpu, call: TensorChain, reduction: 'total' | 'largest' | 'rows' | 'columns'): TensorInfo {
  const { inputs, code } = chainCode(withFewInputs(gpu, call));
  const { rows, columns } = call;
  const over = (cell: string) => ({
    inputs,
    code: `${code}vec2 term(int line, int at) { return vec2(chain(${cell}), 0.0); }`,
  });
  if (reduction === 'rows') return reduceLines(gpu, over('line, at'), [rows, columns], 'total', true);
  if (reduction === 'columns') return reduceLines(gpu, over('at, line'), [columns, rows], 'total', true);
  const width = Math.max(columns, 1);
  return reduceLines(gpu, over(`at / ${width}, at % ${width}`), [1, rows * columns], reduction, false);
}
