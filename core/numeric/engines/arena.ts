import { spareBytes } from '../kernels/module.js';
import { type Heap, outOfMemory } from './heap.js';

export const cacheLine = 64;
const roundUp = (bytes: number): number => Math.ceil(bytes / cacheLine) * cacheLine;

/** The blocks that one engine holds in a heap. Each starts on a cache line, and ends with the kernels' spare bytes. */
export class Arena {
  private readonly backend: string;
  private readonly heap: Heap;
  /** The heap's block behind each aligned address. */
  private readonly blocks = new Map<number, number>();
  private scratch = { address: 0, bytes: 0 };
  private views = { words: new Uint32Array(0), doubles: new Float64Array(0) };

  constructor(backend: string, heap: Heap) {
    this.backend = backend;
    this.heap = heap;
  }

  /** Growing the memory empties every view of it. */
  memory(): { words: Uint32Array; doubles: Float64Array } {
    if (this.views.words.length === 0) {
      const { buffer } = this.heap.memory;
      this.views = { words: new Uint32Array(buffer), doubles: new Float64Array(buffer) };
    }
    return this.views;
  }

  /** Room for one kernel call. */
  workspace(bytes: number): number {
    if (bytes > this.scratch.bytes) {
      const address = this.reserve(bytes);
      if (this.scratch.address) this.free(this.scratch.address);
      this.scratch = { address, bytes };
    }
    return this.scratch.address;
  }

  reserve(bytes: number): number {
    const block = this.heap.allocate(roundUp(bytes) + spareBytes + cacheLine);
    if (block === 0) throw outOfMemory(this.backend, bytes, this.heap.available());
    this.blocks.set(roundUp(block), block);
    return roundUp(block);
  }

  free(address: number): void {
    this.heap.free(this.blocks.get(address) as number);
    this.blocks.delete(address);
  }

  clear(): void {
    for (const address of this.blocks.keys()) this.free(address);
    this.scratch = { address: 0, bytes: 0 };
  }
}
