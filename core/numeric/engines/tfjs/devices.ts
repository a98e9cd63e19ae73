// Loads tfjs and finds a backend. A backend that is asked for by name gets an instance of its own, which is the active one
// only while one of our kernels runs. So the program's active backend and its default backend never change.
import type * as Core from '@tensorflow/tfjs-core';
import { PartwiseError } from '../../../base/errors.js';

export type Tfjs = typeof Core;
export type { KernelBackend, NamedAttrMap, Tensor, TensorInfo } from '@tensorflow/tfjs-core';
export type NamedBackend = 'cpu' | 'webgl' | 'webgpu';

/** The members of tfjs's engine that say which backend is active. */
interface Activation {
  readonly backendName: string;
  readonly backendInstance: Core.KernelBackend;
  readonly profiler: unknown;
  readonly pendingBackendInit: unknown;
}

/** A tfjs backend that has started. */
export interface Device {
  readonly tf: Tfjs;
  readonly activation: Activation;
}

function activationOf(tf: Tfjs): Activation {
  const { backendName, backendInstance, profiler, pendingBackendInit } = tf.engine() as unknown as Activation;
  return { backendName, backendInstance, profiler, pendingBackendInit };
}

/** The backend that is active now. It throws if that has yet to start. */
export function currentDevice(tf: Tfjs): Device {
  if (!tf.backend()) throw new Error(`'${tf.getBackend()}' has failed`);
  return { tf, activation: activationOf(tf) };
}

/** Runs `work`, which is synchronous, with the device as tfjs's active backend. */
export function onDevice<Result>({ tf, activation }: Device, work: () => Result): Result {
  const before = activationOf(tf);
  if (before.backendInstance === activation.backendInstance && !before.pendingBackendInit) return work();
  Object.assign(tf.engine(), activation);
  try {
    return work();
  } finally {
    Object.assign(tf.engine(), before);
  }
}

const packages: Record<NamedBackend, { load: () => Promise<unknown>; advice: string }> = {
  cpu: {
    load: () => import('@tensorflow/tfjs-backend-cpu'),
    advice: "Install that package again, or pass { backend: 'float64' }.",
  },
  webgl: {
    load: () => import('@tensorflow/tfjs-backend-webgl'),
    advice: "It needs a browser with WebGL. Elsewhere, pass { backend: 'wasm' }.",
  },
  webgpu: {
    load: () => import('@tensorflow/tfjs-backend-webgpu'),
    advice:
      "It needs that optional package, and a browser with WebGPU on a secure page. Elsewhere, pass { backend: 'wasm' }.",
  },
};

const packageOf = (backend: NamedBackend): string => `@tensorflow/tfjs-backend-${backend}`;

/** Node's `require`, if it finds the package. It loads tfjs four times faster than `import`, which scans for exports. */
function requireFor(name: string): NodeJS.Require | undefined {
  try {
    const require = globalThis.process?.getBuiltinModule?.('node:module').createRequire(import.meta.url);
    require?.resolve(name);
    return require;
  } catch {
    return undefined;
  }
}

async function loadCore(): Promise<Tfjs> {
  const name = '@tensorflow/tfjs-core';
  return requireFor(name)?.(name) ?? (await import('@tensorflow/tfjs-core'));
}

async function register(tf: Tfjs, backend: NamedBackend): Promise<void> {
  if (backend === 'webgpu' && !(await globalThis.navigator?.gpu?.requestAdapter()))
    throw new Error('this platform offers no WebGPU adapter');
  if (tf.findBackendFactory(backend)) return;
  if (backend === 'webgl' && !tf.device_util.isBrowser()) throw new Error('this is not a browser');
  const require = requireFor(packageOf(backend));
  await (require ? require(packageOf(backend)) : packages[backend].load());
  const registered = tf.engine().registryFactory[backend];
  if (!registered) throw new Error('this platform does not support it');
  // At its own priority a backend that starts asynchronously would become the program's default, and break the program's
  // synchronous calls.
  if (backend === 'webgpu') registered.priority = 0;
}

/** This field silences the banner of the cpu backend. */
const QUIET = { firstUse: false };

async function start(backend: NamedBackend): Promise<Device> {
  const tf = await loadCore();
  await register(tf, backend);
  const instance = Object.assign(await tf.findBackendFactory(backend)(), QUIET);
  const engine = tf.engine();
  const [before, { registry }] = [activationOf(tf), engine];
  // For an instance that has started, `setBackend` is done when it returns.
  engine.registry = { [backend]: instance };
  void engine.setBackend(backend);
  const activation = { ...activationOf(tf), pendingBackendInit: null };
  Object.assign(engine, before, { registry });
  return { tf, activation };
}

function notStarted(subject: string, cause: unknown, advice: string): PartwiseError {
  const reason = String((cause as Error)?.message ?? cause).split('\n')[0];
  return new PartwiseError('backend', `${subject} did not start (${reason}). ${advice}`, { cause });
}

const starts = new Map<NamedBackend, Promise<Device>>();

/** Partwise's own instance of a backend, started once. After a failure the next call tries again. */
export function namedDevice(backend: NamedBackend): Promise<Device> {
  const starting =
    starts.get(backend) ??
    start(backend).catch((cause) => {
      starts.delete(backend);
      throw notStarted(`The '${backend}' backend of ${packageOf(backend)}`, cause, packages[backend].advice);
    });
  starts.set(backend, starting);
  return starting;
}

/** Makes the next `namedDevice` start another instance. */
export function forgetDevice(backend: NamedBackend): void {
  starts.delete(backend);
}

/** The program's active backend. A program that has loaded none gets 'cpu'. */
export async function activeDevice(): Promise<Device> {
  const tf = await loadCore();
  if (tf.engine().backendNames().length === 0) {
    await namedDevice('cpu');
    Object.assign(tf.backend(), QUIET);
  }
  try {
    await tf.ready();
    return currentDevice(tf);
  } catch (cause) {
    throw notStarted(
      "The program's tfjs backend",
      cause,
      "Choose another with tf.setBackend, or pass { backend: 'wasm' }.",
    );
  }
}
