import { instantiateKernels, type Kernels } from '../kernels/module.js';
import { type Heap, heapLimit } from './heap.js';
import type { KernelBackend, TensorInfo } from './tfjs.js';

/** The members of tfjs's wasm backend that Partwise relies on. */
export interface WasmBackend extends KernelBackend {
  readonly wasm: { readonly asm: { readonly memory: WebAssembly.Memory }; _malloc(bytes: number): number };
  /** A tensor that takes over a block from `_malloc`. */
  makeOutput(shape: number[], dtype: 'float32', address: number): TensorInfo;
  getMemoryOffset(dataId: object): number;
}

/** The heap of a tfjs wasm backend. Each block is a tensor of that backend. */
export class WasmHeap implements Heap {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  private readonly backend: WasmBackend;
  private readonly blocks = new Map<number, { dataId: object; bytes: number }>();
  private used = 0;

  constructor(backend: WasmBackend) {
    this.backend = backend;
    this.memory = backend.wasm.asm.memory;
    this.kernels = instantiateKernels('f32', this.memory);
  }

  available(): number {
    return heapLimit - this.used;
  }

  /** A block that no tensor owns yet, or 0. A size past 4 GiB would wrap around, so it never reaches the allocator. */
  reserve(bytes: number): number {
    return bytes > this.available() ? 0 : this.backend.wasm._malloc(bytes) >>> 0;
  }

  allocate(bytes: number): number {
    const address = this.reserve(bytes);
    if (address === 0) return 0;
    this.blocks.set(address, { dataId: this.backend.makeOutput([bytes / 4], 'float32', address).dataId, bytes });
    this.used += bytes;
    return address;
  }

  free(address: number): void {
    const block = this.blocks.get(address);
    if (!block) return;
    this.backend.disposeData(block.dataId);
    this.blocks.delete(address);
    this.used -= block.bytes;
  }
}

const heaps = new WeakMap<WasmBackend, WasmHeap>();

export function heapOf(backend: WasmBackend): WasmHeap {
  const heap = heaps.get(backend) ?? new WasmHeap(backend);
  heaps.set(backend, heap);
  return heap;
}
