import { type OperationName, operations } from '../kernels/operations.js';
import type { Buffer, ChainCall } from './engine.js';
import type { NamedAttrMap, StartedBackend, TensorInfo, TfjsBackend } from './tfjs.js';

/** Runs one of tfjs's kernels, by its name. */
export type RunKernel = (kernel: string, inputs: Record<string, TensorInfo>, attributes?: NamedAttrMap) => TensorInfo;

/** Runs `work`, then frees every tensor that its kernels made, except the one that it returns. */
export function tidy(
  { tf, instance }: StartedBackend,
  backend: TfjsBackend,
  work: (run: RunKernel) => TensorInfo,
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

/** A chain as tfjs's entrywise kernels. */
export function runChain(run: RunKernel, call: ChainCall, tensorOf: (buffer: Buffer) => TensorInfo): TensorInfo {
  const shape = [call.rows, call.columns];
  const fill = (value: number): TensorInfo => run('Fill', {}, { shape, value, dtype: 'float32' });
  const zeros = fill(0);
  const isZero = (a: TensorInfo): TensorInfo => run('Equal', { a, b: zeros });
  const select = (condition: TensorInfo, t: TensorInfo, e: TensorInfo): TensorInfo =>
    run('Select', { condition, t, e });
  const apply = (name: OperationName, a: TensorInfo, b?: TensorInfo): TensorInfo => {
    const { tfjs } = operations[name];
    if (typeof tfjs === 'string') return run(tfjs, b ? { a, b } : { x: a });
    return tfjs({ a, b: b ?? a, zeros, fill, run, isZero, select });
  };
  const spread = (input: Buffer): TensorInfo =>
    input.rows * input.columns === call.rows * call.columns
      ? run('Reshape', { x: tensorOf(input) }, { shape })
      : apply('add', tensorOf(input), zeros);

  const values: TensorInfo[] = [];
  for (const instruction of call.chain) {
    if (instruction.op === 'input') values.push(spread(call.inputs[instruction.index]));
    else if (instruction.op === 'scalar') values.push(fill(call.scalars[instruction.index]));
    else
      values.push(apply(instruction.op, values[instruction.a], 'b' in instruction ? values[instruction.b] : undefined));
  }
  return values[values.length - 1];
}
