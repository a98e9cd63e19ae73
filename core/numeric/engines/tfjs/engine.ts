import type { Buffer, ChainCall, Engine, Remote } from '../engine.js';
import type { Positions } from '../host-kernels.js';
import type { Tensor } from './devices.js';
import { implementationOn, kernelsOn } from './kernels.js';
import { isLocal, sizeOf, TensorBuffer, TensorMemory } from './memory.js';
import { type Kernels, mapOperands, type TensorPattern } from './operands.js';

const COPY = [{ op: 'input', index: 0 }] as const;

/** After this many products a left operand is taken for data. Up to this many cells it may be held twice more, padded. */
const [REUSED, MOST_PACKED] = [4, 2 ** 24];

/** The engine of any tfjs backend: the backend's own kernels for dense products and layout, and ours for the rest. */
export class TfjsEngine extends TensorMemory implements Engine, Remote {
  readonly remote: Remote | undefined = isLocal(this.device) ? undefined : this;
  private readonly indices: Tensor[] = [];
  private readonly runKernel = kernelsOn(this.device);

  readonly map = this.kernel('map');
  readonly reduceInto = this.kernel('reduceInto');
  readonly reduceAxis = this.kernel('reduceAxis');
  readonly sparseProduct = this.kernel('sparseProduct');
  readonly sampledProduct = this.kernel('sampledProduct');
  readonly quotientProduct = this.kernel('quotientProduct', 2);
  readonly gather = this.kernel('gather');
  readonly scatter = this.kernel('scatter');
  readonly sweep = this.kernel('sweep');
  readonly rowSweep = this.kernel('rowSweep');
  readonly columnSweep = this.kernel('columnSweep');
  readonly project = this.kernel('project');
  readonly rowGrams = this.kernel('rowGrams');
  readonly routine = this.kernel('routine');

  /** The method that runs a kernel of ours, whose first arguments are its outputs. */
  private kernel<Method extends keyof Kernels>(method: Method, outputCount = 1): Kernels[Method] {
    return (...all: unknown[]): void => {
      const outputs = all.slice(0, outputCount) as TensorBuffer[];
      this.compute(outputs, () => this.launch(method, outputs, all.slice(outputCount)));
    };
  }

  private launch(method: keyof Kernels, outputs: readonly Buffer[], given: readonly unknown[]): Tensor[] {
    const inputs: Record<string, Tensor> = {};
    let count = 0;
    const args = mapOperands(given, (operand) => {
      if (!(operand instanceof TensorBuffer || 'dataId' in operand)) return undefined;
      const tensor = operand instanceof TensorBuffer ? this.tensorOf(operand) : (operand as Tensor);
      inputs[count++] = tensor;
      return tensor;
    }) as unknown[];
    return this.runKernel(method, inputs, outputs, args);
  }

  pattern({ rows, columns, rowStarts, columnIndices }: Positions): TensorPattern {
    const { tf } = this.device;
    const upload = (indices: Int32Array, length: number): Tensor => {
      const column = this.guarded(() => tf.engine().makeTensor(indices.slice(0, length), [length, 1], 'int32'));
      this.indices.push(tf.keep(column));
      return column;
    };
    const entries = rowStarts[rows];
    return {
      rows,
      columns,
      entries,
      rowStarts: upload(rowStarts, rows + 1),
      columnIndices: upload(columnIndices, entries),
    };
  }

  /** On a GPU the copy is made by a kernel of ours, since on WebGL other kernels leave anything in a texture's padding. */
  adopt(out: TensorBuffer, given: Tensor): void {
    const { tf } = this.device;
    const copyOf = (tensor: Tensor): Tensor[] =>
      this.remote
        ? this.launch(
            'map',
            [out],
            [{ chain: COPY, rows: out.rows, columns: out.columns, inputs: [tensor], scalars: [] }],
          )
        : [tf.clone(tensor)];
    this.compute([out], () => tf.tidy(() => copyOf(given.dtype === 'float32' ? given : tf.cast(given, 'float32'))));
  }

  // These two call the backend's kernels without the checks and the scope of tfjs's functions.
  private transposed(x: Tensor): Tensor {
    return this.device.tf.engine().runKernel('Transpose', { x }, { perm: [1, 0] });
  }

  private matMul(a: Tensor, b: Tensor, transposeA = false, transposeB = false): Tensor {
    return this.device.tf.engine().runKernel('BatchMatMul', { a, b }, { transposeA, transposeB });
  }

  transpose(out: TensorBuffer, a: TensorBuffer): void {
    this.compute([out], () => [this.transposed(this.tensorOf(a))]);
  }

  swapAxes(out: TensorBuffer, a: TensorBuffer, [slow, fast]: readonly [number, number]): void {
    const { tf } = this.device;
    this.compute([out], () => tf.tidy(() => [tf.transpose(tf.reshape(this.tensorOf(a), [-1, slow, fast]), [0, 2, 1])]));
  }

  product(out: TensorBuffer, a: TensorBuffer, b: TensorBuffer, form: 'ab' | 'atb' | 'abt'): void {
    const { tf, activation } = this.device;
    const [transposeA, transposeB] = [form === 'atb', form === 'abt'];
    this.compute([out], () => {
      if (sizeOf(a) === 0) return [tf.zeros([out.rows, out.columns])];
      if (activation.backendName === 'wasm') return [this.productOnWasm(a, b, transposeA, transposeB)];
      const multiply = (): Tensor => this.matMul(this.tensorOf(a), this.tensorOf(b), transposeA, transposeB);
      // A GPU need not round the two halves of a Gram matrix alike.
      const symmetric = (gram: Tensor): Tensor => tf.maximum(gram, this.transposed(gram));
      return [this.remote && a === b && form !== 'ab' ? tf.tidy(() => symmetric(multiply())) : multiply()];
    });
  }

  /** A transpose lasts as long as the contents, so that of the data is formed once. */
  private oriented(buffer: TensorBuffer, isTransposed: boolean): Tensor {
    const contents = this.contentsOf(buffer);
    if (!isTransposed) return contents.tensor;
    contents.transposed ??= this.device.tf.keep(this.transposed(contents.tensor));
    return contents.transposed;
  }

  /**
   * The wasm backend is ten times slower with a transpose flag. It also pads its right operand to a multiple of eight columns,
   * which it does once for each tensor. So where that would waste work, data that keeps coming back goes on the right.
   */
  private productOnWasm(a: TensorBuffer, b: TensorBuffer, transposeA: boolean, transposeB: boolean): Tensor {
    const width = transposeB ? b.rows : b.columns;
    const isReused = ++this.contentsOf(a).products > REUSED;
    const isWasteful = 8 * Math.ceil(width / 8) > 1.1 * width && sizeOf(a) > 8 * sizeOf(b) && sizeOf(a) <= MOST_PACKED;
    if (!isReused || !isWasteful) return this.matMul(this.oriented(a, transposeA), this.oriented(b, transposeB));
    const wide = this.matMul(this.oriented(b, !transposeB), this.oriented(a, !transposeA));
    try {
      return this.transposed(wide);
    } finally {
      wide.dispose();
    }
  }

  reduce(call: ChainCall, reduction: 'total' | 'largest'): number {
    const pair = this.allocate(1, 2);
    try {
      this.reduceInto(pair, call, reduction);
      const [high, low] = this.read(pair);
      return high + low;
    } finally {
      this.release(pair);
    }
  }

  override dispose(): void {
    super.dispose();
    for (const tensor of this.indices.splice(0)) tensor.dispose();
    implementationOn(this.device).trim?.();
  }
}
