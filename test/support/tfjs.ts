// tfjs as a program has it. The tests name a backend by its option, or as 'tfjs:wasm' for { backend: 'tfjs' } on tfjs's wasm.
import type * as Tf from '@tensorflow/tfjs';
import type { Backend } from '../../index.js';

const inNode = globalThis.process?.getBuiltinModule !== undefined;

/** Node's `require` loads tfjs four times faster than `import`. */
const load = (name: string) => process.getBuiltinModule('node:module').createRequire(import.meta.url)(name);

let loaded: typeof Tf | undefined;

/** A stand-in for a GPU: the cpu backend under a name that Partwise does not know, so that it treats each read as a round trip. */
function registerRemote(tf: typeof Tf): void {
  if (tf.findBackendFactory('remote')) return;
  tf.registerBackend('remote', tf.findBackendFactory('cpu'), -1);
  tf.copyRegisteredKernels('cpu', 'remote');
}

/** Makes a backend the active one. */
export async function tfjsOn(name: string): Promise<typeof Tf> {
  const tf: typeof Tf = inNode ? load('@tensorflow/tfjs') : await import('@tensorflow/tfjs');
  loaded = tf;
  if (name === 'wasm') load('@tensorflow/tfjs-backend-wasm');
  if (name === 'webgpu') await import('@tensorflow/tfjs-backend-webgpu');
  if (name === 'remote') registerRemote(tf);
  if (!(await tf.setBackend(name))) throw new Error(`tfjs's ${name} backend did not start.`);
  // This silences the banner of the cpu backend.
  Object.assign(tf.backend(), { firstUse: false });
  return tf;
}

/** Prepares the backend of this name, and gives the option that asks for it. */
export async function choose(name: string): Promise<Backend> {
  const [option, active] = name.split(':');
  if (active) await tfjsOn(active);
  return option as Backend;
}

export const isGpu = (name: string): boolean => /webg(l|pu)$/.test(name);

/** By tfjs's own count, on all its backends. Looking does not make it choose one. */
export const liveTensors = (): number =>
  (loaded?.engine() ?? (globalThis as { _tfengine?: ReturnType<typeof Tf.engine> })._tfengine)?.state.numTensors ?? 0;

export interface Traffic {
  /** Reads that are awaited, and reads that block. */
  reads: number;
  blockingReads: number;
  bytesRead: number;
  bytesWritten: number;
  kernels: number;
}

/** Counts all that passes through tfjs's engine while `work` runs. */
export async function watchingTraffic<Result>(
  tf: typeof Tf,
  work: (traffic: Traffic) => Promise<Result>,
): Promise<Result> {
  const traffic = { reads: 0, blockingReads: 0, bytesRead: 0, bytesWritten: 0, kernels: 0 };
  const engine = tf.engine();
  const countRead = (kind: 'reads' | 'blockingReads') => (dataId: object) => {
    traffic[kind]++;
    traffic.bytesRead += engine.state.tensorInfo.get(dataId)?.bytes ?? 0;
  };
  const counters = {
    read: countRead('reads'),
    readSync: countRead('blockingReads'),
    makeTensor: (values: Float32Array) => {
      traffic.bytesWritten += values.byteLength;
    },
    runKernel: (name: string) => {
      traffic.kernels += Number(name !== 'Reshape' && name !== 'Identity');
    },
  };
  for (const [method, count] of Object.entries(counters)) {
    const original = engine[method];
    engine[method] = (...args: never[]) => {
      count(args[0]);
      return original.apply(engine, args);
    };
  }
  try {
    return await work(traffic);
  } finally {
    for (const method of Object.keys(counters)) delete engine[method];
  }
}
