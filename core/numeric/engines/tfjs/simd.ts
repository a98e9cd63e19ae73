// Our SIMD kernels for tfjs's wasm backend. They cannot import the memory of its threaded build, so operands are copied to a
// memory of their own and back.
import { PartwiseError } from '../../../base/errors.js';
import type { Buffer, Engine, Pattern } from '../engine.js';
import { createOwnEngine } from '../own-memory.js';
import type { KernelBackend, TensorInfo } from './devices.js';
import { cellsOn, type Implementation, type Kernels, splitSum, type TensorPattern, tensorOn } from './operands.js';

interface Stage {
  readonly engine: Engine;
  readonly kernels: Kernels;
  readonly patterns: WeakMap<object, Pattern>;
}

function openStage(): Stage {
  const engine = createOwnEngine('wasm');
  const others: Omit<Kernels, keyof Engine> = {
    reduceInto: (out, call, reduction) => engine.write(out, splitSum(engine.reduce(call, reduction))),
    routine(_, { name }) {
      throw new PartwiseError('backend', `The routine ${name} has no SIMD kernel.`);
    },
  };
  return { engine, kernels: Object.assign(engine, others), patterns: new WeakMap() };
}

export class SimdOnTensors implements Implementation {
  private opened: Stage | undefined;
  private readonly copies: Buffer[] = [];

  constructor(private readonly backend: KernelBackend) {}

  private get stage(): Stage {
    this.opened ??= openStage();
    return this.opened;
  }

  get kernels(): Kernels {
    return this.stage.kernels;
  }

  input(tensor: TensorInfo): Buffer {
    const copy = this.output(tensor.shape[0], tensor.shape[1]);
    this.stage.engine.write(copy, cellsOn(this.backend, tensor));
    return copy;
  }

  pattern(pattern: TensorPattern): Pattern {
    const { engine, patterns } = this.stage;
    const key = pattern.rowStarts.dataId;
    if (!patterns.has(key)) {
      const [rowStarts, columnIndices] = [pattern.rowStarts, pattern.columnIndices].map((indices) =>
        cellsOn<Int32Array>(this.backend, indices),
      );
      patterns.set(key, engine.pattern({ ...pattern, rowStarts, columnIndices }));
    }
    return patterns.get(key) as Pattern;
  }

  output(rows: number, columns: number): Buffer {
    const buffer = this.stage.engine.allocate(rows, columns);
    this.copies.push(buffer);
    return buffer;
  }

  tensorOf(output: Buffer): TensorInfo {
    return tensorOn(this.backend, output, this.stage.engine.read(output) as Float32Array);
  }

  endCall(): void {
    for (const copy of this.copies.splice(0)) this.stage.engine.release(copy);
  }

  trim(): void {
    this.opened?.engine.dispose();
    this.opened = undefined;
  }
}
