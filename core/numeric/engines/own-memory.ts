import { instantiateKernels, type Kernels, type Precision, pageBytes } from '../kernels/module.js';
import type { Engine } from './engine.js';
import { type Heap, heapLimit } from './heap.js';
import { SimdEngine } from './simd.js';

/** Address 0 means failure, so it is never handed out. */
const firstAddress = 64;
/** A memory cannot shrink, so a larger one is left to the garbage collector. */
const largestKeptBytes = 2 ** 28;

/** A memory of our own, with a first-fit allocator. */
class OwnHeap implements Heap {
  readonly memory = new WebAssembly.Memory({ initial: 16 });
  readonly kernels: Kernels;
  private readonly sizes = new Map<number, number>();
  /** The free ranges, in rising order, no two of them touching. */
  private readonly gaps = [{ start: firstAddress, end: heapLimit }];

  constructor(precision: Precision) {
    this.kernels = instantiateKernels(precision, this.memory);
  }

  available(): number {
    return this.gaps.reduce((bytes, gap) => bytes + gap.end - gap.start, 0);
  }

  allocate(bytes: number): number {
    const gap = this.gaps.find(({ start, end }) => end - start >= bytes);
    if (!gap || !this.reach(gap.start + bytes)) return 0;
    const address = gap.start;
    gap.start += bytes;
    if (gap.start === gap.end) this.gaps.splice(this.gaps.indexOf(gap), 1);
    this.sizes.set(address, bytes);
    return address;
  }

  free(address: number): void {
    const { gaps } = this;
    const freed = { start: address, end: address + (this.sizes.get(address) as number) };
    this.sizes.delete(address);
    let position = gaps.findLastIndex((gap) => gap.start < address) + 1;
    if (gaps[position]?.start === freed.end) freed.end = gaps.splice(position, 1)[0].end;
    if (gaps[position - 1]?.end === freed.start) freed.start = gaps.splice(--position, 1)[0].start;
    gaps.splice(position, 0, freed);
  }

  /** Grows by half again, as each growth is slow and pages cost nothing until they are touched. */
  private reach(end: number): boolean {
    const size = this.memory.buffer.byteLength;
    if (end <= size) return true;
    for (const wanted of [Math.min(1.5 * end, heapLimit), end]) {
      try {
        this.memory.grow(Math.ceil((wanted - size) / pageBytes));
        return true;
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
      }
    }
    return false;
  }
}

const idleHeaps = { float64: [] as OwnHeap[], wasm: [] as OwnHeap[] };

/** Partwise's kernels without tfjs, in float64 or float32. Each live engine has a memory to itself. */
export function createOwnEngine(backend: 'float64' | 'wasm'): Engine {
  const idle = idleHeaps[backend];
  const heap = idle.pop() ?? new OwnHeap(backend === 'float64' ? 'f64' : 'f32');
  return new SimdEngine(backend, heap, () => {
    if (idle.length < 2 && heap.memory.buffer.byteLength <= largestKeptBytes) idle.push(heap);
  });
}
