import { checkChoice } from '../../base/checks.js';
import type { Backend, Engine } from './engine.js';
import { createOwnEngine } from './own-memory.js';

export const backends: readonly Backend[] = ['wasm', 'float64', 'tfjs', 'cpu', 'webgl', 'webgpu'];

/** A new engine, which the caller disposes. tfjs is loaded when a backend first needs it. */
export async function openEngine(backend: Backend): Promise<Engine> {
  checkChoice('The backend', backend, backends);
  if (backend === 'float64' || backend === 'wasm') return createOwnEngine(backend);
  return (await import('./tfjs/index.js')).openTfjsEngine(backend);
}
