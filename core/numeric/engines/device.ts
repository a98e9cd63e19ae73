import type { BinaryOperation, UnaryOperation } from '../kernels/operations.js';
import type { Buffer, ChainCall } from './engine.js';
import type { NamedAttrMap, StartedBackend, TensorInfo, TfjsBackend } from './tfjs.js';

/** Runs one of tfjs's kernels, by its name. */
export type Run = (kernel: string, inputs: Record<string, TensorInfo>, attributes?: NamedAttrMap) => TensorInfo;

/** Runs `work`, then frees every tensor that its kernels made, except the one that it returns. */
export function tidy(
  { tf, instance }: StartedBackend,
  backend: TfjsBackend,
  work: (run: Run) => TensorInfo,
): TensorInfo {
  const made: TensorInfo[] = [];
  try {
    const result = work((kernel, inputs, attrs = {}) => {
      const tensor = tf.getKernel(kernel, backend).kernelFunc({ inputs, attrs, backend: instance }) as TensorInfo;
      made.push(tensor);
      return tensor;
    });
    instance.incRef(result.dataId);
    return result;
  } finally {
    for (const { dataId } of made) instance.disposeData(dataId);
  }
}

/** A chain as tfjs's entrywise kernels, corrected wherever they treat 0 or NaN otherwise than a chain does. */
export function runChain(run: Run, call: ChainCall, tensorOf: (buffer: Buffer) => TensorInfo): TensorInfo {
  const shape = [call.rows, call.columns];
  const fill = (value: number): TensorInfo => run('Fill', {}, { shape, value, dtype: 'float32' });
  const zeros = fill(0);
  const isZero = (a: TensorInfo): TensorInfo => run('Equal', { a, b: zeros });
  const zeroWhere = (condition: TensorInfo, e: TensorInfo): TensorInfo => run('Select', { condition, t: zeros, e });
  const unary: Record<UnaryOperation, (x: TensorInfo) => TensorInfo> = {
    sqrt: (x) => run('Sqrt', { x }),
    log: (x) => run('Log', { x }),
    log1p: (x) => run('Log1p', { x }),
    exp: (x) => run('Exp', { x }),
    floor: (x) => run('Floor', { x }),
    abs: (x) => run('Abs', { x }),
    sign: (x) => run('Select', { condition: run('IsNan', { x }), t: x, e: run('Sign', { x }) }),
  };
  const binary: Record<BinaryOperation, (a: TensorInfo, b: TensorInfo) => TensorInfo> = {
    add: (a, b) => run('Add', { a, b }),
    subtract: (a, b) => run('Sub', { a, b }),
    multiply: (a, b) => zeroWhere(run('LogicalOr', { a: isZero(a), b: isZero(b) }), run('Multiply', { a, b })),
    divide: (a, b) => zeroWhere(isZero(a), run('RealDiv', { a, b })),
    power: (a, b) => run('Pow', { a, b }),
    maximum: (a, b) => run('Maximum', { a, b }),
    minimum: (a, b) => run('Minimum', { a, b }),
    greater: (a, b) => run('Select', { condition: run('Greater', { a, b }), t: fill(1), e: zeros }),
  };
  const spread = (input: Buffer): TensorInfo =>
    input.rows * input.columns === call.rows * call.columns
      ? run('Reshape', { x: tensorOf(input) }, { shape })
      : binary.add(tensorOf(input), zeros);

  const values: TensorInfo[] = [];
  for (const instruction of call.chain) {
    if (instruction.op === 'input') values.push(spread(call.inputs[instruction.index]));
    else if (instruction.op === 'scalar') values.push(fill(call.scalars[instruction.index]));
    else if ('b' in instruction) values.push(binary[instruction.op](values[instruction.a], values[instruction.b]));
    else values.push(unary[instruction.op](values[instruction.a]));
  }
  return values[values.length - 1];
}
