// The only module that imports tfjs. Partwise works on backend instances of its own and calls their kernels directly,
// so the host's active backend, its default backend and its count of tensors never change.
import type * as Core from '@tensorflow/tfjs-core';
import { PartwiseError } from '../../base/errors.js';
import type { Backend } from './engine.js';

export type Tfjs = typeof Core;
export type { KernelBackend, KernelFunc, NamedAttrMap, TensorInfo } from '@tensorflow/tfjs-core';
export type TfjsBackend = Exclude<Backend, 'float64' | 'wasm'>;

export interface StartedBackend {
  readonly tf: Tfjs;
  readonly instance: Core.KernelBackend;
}

type Factory = () => Core.KernelBackend | Promise<Core.KernelBackend>;

const packages: Record<TfjsBackend, { name: string; load: (name: string) => Promise<unknown>; advice: string }> = {
  cpu: {
    name: '@tensorflow/tfjs-backend-cpu',
    load: () => import('@tensorflow/tfjs-backend-cpu'),
    advice: "Install that package again, or pass { backend: 'float64' }.",
  },
  webgl: {
    name: '@tensorflow/tfjs-backend-webgl',
    load: () => import('@tensorflow/tfjs-backend-webgl'),
    advice: "It needs a browser with WebGL. Elsewhere, pass { backend: 'wasm' }.",
  },
  webgpu: {
    name: '@tensorflow/tfjs-backend-webgpu',
    load: () => import('@tensorflow/tfjs-backend-webgpu'),
    advice:
      "It needs that optional package, and a browser with WebGPU on a secure page. Elsewhere, pass { backend: 'wasm' }.",
  },
};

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

async function loadFactory(tf: Tfjs, backend: TfjsBackend): Promise<Factory> {
  if (backend === 'webgpu' && !(await globalThis.navigator?.gpu?.requestAdapter()))
    throw new Error('this platform offers no WebGPU adapter');
  if (tf.findBackendFactory(backend)) return tf.findBackendFactory(backend);
  if (backend === 'webgl' && !tf.device_util.isBrowser()) throw new Error('this is not a browser');
  const { name, load } = packages[backend];
  const require = requireFor(name);
  await (require ? require(name) : load(name));
  const registered = tf.engine().registryFactory[backend];
  if (!registered) throw new Error('this platform does not support it');
  // At its own priority a backend that starts asynchronously would become the host's default, and break the host's
  // synchronous calls.
  if (backend === 'webgpu') registered.priority = 0;
  return registered.factory;
}

async function start(backend: TfjsBackend): Promise<StartedBackend> {
  const tf = await loadCore();
  const factory = await loadFactory(tf, backend);
  // These two fields silence the cpu backend's banner and the webgpu backend's advice against synchronous reads.
  return { tf, instance: Object.assign(await factory(), { firstUse: false, hasReadSyncWarned: true }) };
}

const starts = new Map<TfjsBackend, Promise<StartedBackend>>();
const instances: Core.KernelBackend[] = [];

/** Partwise's own instance of a backend, started once. After a failure the next call tries again. */
export function startBackend(backend: TfjsBackend): Promise<StartedBackend> {
  const starting =
    starts.get(backend) ??
    start(backend).then(
      (started) => {
        instances.push(started.instance);
        return started;
      },
      (cause) => {
        starts.delete(backend);
        const { name, advice } = packages[backend];
        const reason = String(cause?.message ?? cause).split('\n')[0];
        throw new PartwiseError('backend', `The '${backend}' backend of ${name} did not start (${reason}). ${advice}`, {
          cause,
        });
      },
    );
  starts.set(backend, starting);
  return starting;
}

/** Makes the next `startBackend` start another instance. */
export function forgetBackend(backend: TfjsBackend): void {
  starts.delete(backend);
}

/** The allocations that are alive on Partwise's tfjs backends, by the backends' own count. */
export function liveBuffers(): number {
  return instances.reduce((count, instance) => count + instance.numDataIds(), 0);
}
