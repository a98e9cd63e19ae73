import { instantiateKernels, type Kernels } from '../kernels/module.js';
import { type Heap, heapLimit } from './heap.js';
import type { KernelBackend, TensorInfo } from './tfjs.js';

/** The members of tfjs's wasm backend that Partwise relies on. */
export interface WasmBackend extends KernelBackend {
  readonly wasm: {
    readonly asm: { readonly memory: WebAssembly.Memory };
    _malloc(bytes: number): number;
    _free(address: number): void;
  };
  /** A tensor that takes over a block from `_malloc`. */
  makeOutput(shape: number[], dtype: 'float32', address: number): TensorInfo;
  getMemoryOffset(dataId: object): number;
}

/**
 * tfjs's allocator grows by the whole of a request, even when most of it is free at the top. It takes a growth of
 * 2 GiB for a negative one, and may then hand out a block that ends past 4 GiB. So it is made to grow in chunks.
 */
const largestSafeRequest = 2 ** 31 - 2 ** 20;
const pieceBytes = 2 ** 24;
const blockOverhead = 32;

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
    // tfjs's table of tensors never shrinks. Grown later, it would sit behind a large block and split the heap for good.
    const placeholders = Array.from({ length: 256 }, () => backend.makeOutput([0], 'float32', 0));
    for (const { dataId } of placeholders) backend.disposeData(dataId);
  }

  available(): number {
    return heapLimit - this.used;
  }

  /** A block that no tensor owns yet, or 0. A size past 4 GiB would wrap around, so it never reaches the allocator. */
  reserve(bytes: number): number {
    if (bytes > this.available()) return 0;
    const address = bytes <= largestSafeRequest ? this.malloc(bytes) : 0;
    return address === 0 && this.clearRoomFor(bytes) ? this.malloc(bytes) : address;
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

  private malloc(bytes: number): number {
    return this.backend.wasm._malloc(bytes) >>> 0;
  }

  /** Takes chunks until enough of them are neighbours, then frees them all, which leaves one free block that fits. */
  private clearRoomFor(bytes: number): boolean {
    const chunks: number[] = [];
    let joined = 0;
    while (joined < bytes) {
      const address = this.malloc(pieceBytes);
      if (address === 0) break;
      const distance = address - (chunks.at(-1) ?? address);
      joined = distance > 0 && distance <= pieceBytes + blockOverhead ? joined + pieceBytes : pieceBytes;
      chunks.push(address);
    }
    for (const address of chunks) this.backend.wasm._free(address);
    return joined >= bytes;
  }
}

const heaps = new WeakMap<WasmBackend, WasmHeap>();

export function heapOf(backend: WasmBackend): WasmHeap {
  const heap = heaps.get(backend) ?? new WasmHeap(backend);
  heaps.set(backend, heap);
  return heap;
}
