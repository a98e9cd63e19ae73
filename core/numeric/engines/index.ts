import { checkChoice } from '../../base/checks.js';
import { isNode } from '../../base/host.js';
import type { Backend, Engine } from './engine.js';
import { createOwnEngine } from './float64.js';
import { openGpuEngine } from './gpu.js';
import { PortableEngine } from './portable.js';
import { SimdEngine } from './simd.js';
import { startBackend } from './tfjs.js';
import { heapOf, type WasmBackend } from './wasm-heap.js';
import { registerKernels } from './wasm-kernels.js';

export { liveBuffers } from './tfjs.js';

export const backends: readonly Backend[] = ['wasm', 'cpu', 'webgl', 'webgpu', 'float64'];

let prefersOwnMemory = false;

/** For a worker of the pool, which would take long to load tfjs and would never give its heap back. */
export function preferOwnMemory(): void {
  prefersOwnMemory = true;
}

/** A new engine, which the caller disposes. tfjs is loaded when a backend first needs it. */
export async function openEngine(backend: Backend): Promise<Engine> {
  checkChoice('The backend', backend, backends);
  // Our kernels need nothing of tfjs's wasm backend but its memory, and a page would have to serve a file for that.
  if (backend === 'float64' || (backend === 'wasm' && (!isNode() || prefersOwnMemory))) return createOwnEngine(backend);
  if (backend === 'webgl' || backend === 'webgpu') return openGpuEngine(backend);
  const started = await startBackend(backend);
  if (backend === 'cpu') return new PortableEngine(backend, started);
  registerKernels(started.tf);
  return new SimdEngine('wasm', heapOf(started.instance as WasmBackend));
}
