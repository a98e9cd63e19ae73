import { checkChoice } from '../../base/checks.js';
import type { Backend, Engine } from './engine.js';
import { openGpuEngine } from './gpu.js';
import { createOwnEngine } from './own-memory.js';
import { PortableEngine } from './portable.js';
import { startBackend } from './tfjs.js';

export { liveBuffers } from './tfjs.js';

export const backends: readonly Backend[] = ['wasm', 'cpu', 'webgl', 'webgpu', 'float64'];

/** A new engine, which the caller disposes. tfjs is loaded when a backend first needs it. */
export async function openEngine(backend: Backend): Promise<Engine> {
  checkChoice('The backend', backend, backends);
  if (backend === 'float64' || backend === 'wasm') return createOwnEngine(backend);
  return backend === 'cpu' ? new PortableEngine(backend, await startBackend(backend)) : openGpuEngine(backend);
}
