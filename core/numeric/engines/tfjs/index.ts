// The engine on tfjs. It is loaded on use, so that a fit on our own kernels fetches none of it.
import { PartwiseError } from '../../../base/errors.js';
import type { Engine } from '../engine.js';
import { activeDevice, type Device, forgetDevice, type NamedBackend, namedDevice } from './devices.js';
import { TfjsEngine } from './engine.js';
import { isLost } from './health.js';

export { withResidentTensors } from './resident.js';
export { activeDevice };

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

/** An instance of ours whose GPU is lost is started again. */
async function deviceOf(backend: 'tfjs' | NamedBackend): Promise<Device> {
  if (backend === 'tfjs') return activeDevice();
  if (isLost(await namedDevice(backend))) forgetDevice(backend);
  return namedDevice(backend);
}

/** A GPU must first show that it computes in float32. */
export async function openTfjsEngine(backend: 'tfjs' | NamedBackend): Promise<TfjsEngine> {
  const engine = new TfjsEngine(backend, await deviceOf(backend));
  try {
    const error = engine.remote ? errorOfProduct(engine) : 0;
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
