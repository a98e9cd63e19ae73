import { checkChoice } from '../../checks.js';
import type { Backend, Engine } from '../engine.js';
import { createFloat64Engine } from './float64.js';
import { PortableEngine } from './portable.js';
import { SimdEngine } from './simd.js';
import { startBackend } from './tfjs.js';
import { heapOf, type WasmBackend } from './wasm-heap.js';
import { registerKernels } from './wasm-kernels.js';

export { liveBuffers } from './tfjs.js';

export const backends: readonly Backend[] = ['wasm', 'cpu', 'webgl', 'webgpu', 'float64'];

/** A new engine, which the caller disposes. tfjs is loaded when a backend first needs it. */
export async function openEngine(backend: Backend): Promise<Engine> {
  checkChoice('The backend', backend, backends);
  if (backend === 'float64') return createFloat64Engine();
  const started = await startBackend(backend);
  if (backend !== 'wasm') return new PortableEngine(backend, started);
  registerKernels(started.tf);
  return new SimdEngine('wasm', heapOf(started.instance as WasmBackend));
}
