import { PartwiseError } from '../../base/errors.js';
import type { RunKernel } from './device.js';
import type { Buffer, ChainCall, Engine } from './engine.js';
import { createOwnEngine } from './own-memory.js';
import { type MirroredBuffer, PortableEngine } from './portable.js';
import { forgetBackend, type StartedBackend, startBackend, type TensorInfo } from './tfjs.js';

type GpuBackend = 'webgl' | 'webgpu';

/** The members of tfjs's two GPU backends that Partwise relies on. */
interface GpuInternals {
  readonly gpgpu?: { readonly gl: WebGLRenderingContext };
  readonly binaryCache?: Record<string, unknown>;
  readonly device?: GPUDevice;
}

/** A GPU that has failed, or was given too large a matrix, goes on and returns zeros. This is how to tell. */
interface Health {
  readonly mostCells: number;
  fault(): string | undefined;
}

function watch({ gpgpu, device }: GpuInternals): Health {
  if (gpgpu) {
    const { gl } = gpgpu;
    return {
      mostCells: gl.getParameter(gl.MAX_TEXTURE_SIZE) ** 2,
      fault: () => (gl.isContextLost() ? 'the browser took its context away' : undefined),
    };
  }
  const gpu = device as GPUDevice;
  let fault: string | undefined;
  gpu.lost.then(() => {
    fault = 'the browser took its device away';
  });
  gpu.addEventListener('uncapturederror', ({ error }) => {
    fault ??= error.message.split('\n')[0];
  });
  return {
    mostCells: Math.min(gpu.limits.maxStorageBufferBindingSize, gpu.limits.maxBufferSize) / 4,
    fault: () => fault,
  };
}

/**
 * Products run on the GPU, and chains in Partwise's own kernels. Shaders need not keep to IEEE arithmetic, and do not:
 * there log 0 can be −88 and log(−1.5) a number, which would hide a step that has left an atom's domain.
 */
class GpuEngine extends PortableEngine {
  private readonly cells = createOwnEngine('wasm');

  constructor(
    backend: GpuBackend,
    device: StartedBackend,
    private readonly health: Health,
  ) {
    super(backend, device);
  }

  override read(buffer: MirroredBuffer): Float32Array {
    if (buffer.values || !buffer.tensor) return super.read(buffer);
    return this.guarded(() => super.read(buffer));
  }

  override map(out: MirroredBuffer, call: ChainCall): void {
    this.onHost(call, (local, allocate) => {
      const result = allocate(out);
      this.cells.map(result, local);
      this.write(out, this.cells.read(result));
    });
  }

  override reduce(call: ChainCall, reduction: 'total' | 'largest'): number {
    return this.onHost(call, (local) => this.cells.reduce(local, reduction));
  }

  override dispose(): void {
    super.dispose();
    this.cells.dispose();
  }

  protected override compute(out: MirroredBuffer, work: (run: RunKernel) => TensorInfo): void {
    this.checkSize(out);
    this.guarded(() => super.compute(out, work));
  }

  protected override tensorOf(buffer: MirroredBuffer): TensorInfo {
    this.checkSize(buffer);
    return super.tensorOf(buffer);
  }

  private checkSize({ rows, columns }: Buffer): void {
    if (rows * columns <= this.health.mostCells) return;
    throw new PartwiseError(
      'memory',
      `A matrix of ${rows} × ${columns} is too large for the '${this.backend}' backend, which holds ${this.health.mostCells} cells in one on this GPU. Pass { backend: 'wasm' }.`,
    );
  }

  private guarded<Result>(action: () => Result): Result {
    try {
      const result = action();
      if (this.health.fault()) throw new Error(this.health.fault());
      return result;
    } catch (cause) {
      if (cause instanceof PartwiseError) throw cause;
      const reason = this.health.fault() ?? (cause as Error).message.split('\n')[0];
      const advice = "Try again, or pass { backend: 'wasm' }.";
      throw new PartwiseError('backend', `The '${this.backend}' backend failed (${reason}). ${advice}`, { cause });
    }
  }

  private onHost<Result>(
    call: ChainCall,
    work: (local: ChainCall, allocate: (like: Buffer) => Buffer) => Result,
  ): Result {
    const made: Buffer[] = [];
    const allocate = ({ rows, columns }: Buffer): Buffer => made[made.push(this.cells.allocate(rows, columns)) - 1];
    try {
      const inputs = call.inputs.map((input) => {
        const local = allocate(input);
        this.cells.write(local, this.read(input));
        return local;
      });
      return work({ ...call, inputs }, allocate);
    } finally {
      for (const buffer of made) this.cells.release(buffer);
    }
  }
}

/** The relative error of A I, which float32 gets exactly. Half-precision textures and noisy read-backs do not. */
function errorOfProduct(engine: Engine): number {
  const order = 16;
  const cells = Float32Array.from({ length: order * order }, (_, at) => Math.sqrt(at + 2));
  const [a, unit, out] = [0, 1, 2].map(() => engine.allocate(order, order));
  engine.write(a, cells);
  engine.write(
    unit,
    cells.map((_, at) => Number(at % (order + 1) === 0)),
  );
  engine.product(out, a, unit, 'ab');
  const error = Math.max(...Array.from(engine.read(out), (cell, at) => Math.abs(cell / cells[at] - 1)));
  for (const buffer of [a, unit, out]) engine.release(buffer);
  return error;
}

const healths = new WeakMap<StartedBackend, Health>();

async function startWatched(backend: GpuBackend): Promise<[StartedBackend, Health]> {
  const device = await startBackend(backend);
  const health = healths.get(device) ?? watch(device.instance as GpuInternals);
  healths.set(device, health);
  return [device, health];
}

/** An engine on a GPU that has just shown that it computes in float32. One that has failed is started again. */
export async function openGpuEngine(backend: GpuBackend): Promise<Engine> {
  const [{ instance }, health] = await startWatched(backend);
  if (health.fault()) {
    // WebGL instances share their compiled programs, and those of a lost context compute zeros.
    const { binaryCache = {} } = instance as GpuInternals;
    for (const key of Object.keys(binaryCache)) delete binaryCache[key];
    forgetBackend(backend);
  }
  const engine = new GpuEngine(backend, ...(await startWatched(backend)));
  try {
    const error = errorOfProduct(engine);
    if (error <= 2 ** -23) return engine;
    throw new PartwiseError(
      'backend',
      `The '${backend}' backend is too imprecise on this device: a test product is off by ${error.toPrecision(2)} of its value, where float32 is exact. Pass { backend: 'wasm' }.`,
    );
  } catch (error) {
    engine.dispose();
    throw error;
  }
}
