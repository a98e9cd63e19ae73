import { bytesIn } from '../../../base/byte-view.js';
import { type ErrorCode, PartwiseError } from '../../../base/errors.js';
import type { Floats } from '../../../numeric/matrix/sparse.js';
import type { Exchange } from '../../exchange.js';
import { checkBytes, type Reduction, roomFor, split, type Transport } from './transport.js';

const calls = ['numbers', 'total', 'largest', 'gather', 'allToAll', 'done', 'failed', 'closed'] as const;
type Call = (typeof calls)[number];
/** A header holds a call and two numbers. */
const WIDTH = 3;

/**
 * The processes of a job. Every call is collective, and opens with an all-gather of a fixed-size header that names it.
 * So a process that has failed, closed or made another call is noticed in the others' next call, and none deadlocks.
 */
export class Group implements Exchange {
  readonly index: number;
  readonly size: number;
  /** The bytes of arrays that this process has had summed or gathered, or was sent by others. */
  traffic = 0;
  private readonly own = new Float64Array(WIDTH);
  private readonly all: Float64Array;
  /** The errors that every process knows of. */
  private readonly shared = new WeakSet<object>();
  private scratch = new ArrayBuffer(0);
  private isClosed = false;
  private isFitting = false;

  constructor(private readonly transport: Transport) {
    this.index = transport.rank;
    this.size = transport.size;
    this.all = new Float64Array(WIDTH * this.size);
  }

  checkOpen(): void {
    if (!this.isClosed) return;
    throw this.known(
      new PartwiseError(
        'backend',
        'The communicator is closed, and MPI starts only once in a process. Call close() after the last fit.',
      ),
    );
  }

  private known<Failure>(error: Failure): Failure {
    if (Object(error) === error) this.shared.add(error as object);
    return error;
  }

  private column(position: number): number[] {
    return Array.from({ length: this.size }, (_, owner) => this.all[WIDTH * owner + position]);
  }

  private post(call: Call, first = 0, second = 0): Call[] {
    this.own.set([calls.indexOf(call), first, second]);
    this.transport.allGather(this.own, this.all);
    return this.column(0).map((index) => calls[index]);
  }

  /** Exchanges the headers of a call, and throws unless all processes make it. */
  private announce(call: Call, first = 0, second = 0): void {
    this.checkOpen();
    const posted = this.post(call, first, second);
    const isReduction = call === 'total' || call === 'largest';
    if (posted.every((other) => other === call) && (!isReduction || this.column(1).every((size) => size === first)))
      return;
    throw this.known(this.explain(posted));
  }

  /** The error of a call that not all processes made. If some have failed, all hear why. */
  private explain(posted: readonly Call[], own?: unknown): unknown {
    if (posted.includes('closed')) {
      const message = `Rank ${posted.indexOf('closed')} has closed the communicator or ended, while rank ${this.index} still needs it. Every rank must make the same calls; look for an error of that rank's.`;
      return posted[this.index] === 'failed' ? own : new PartwiseError('backend', message);
    }
    if (!posted.includes('failed'))
      return new PartwiseError(
        'backend',
        'The ranks have gone different ways. Every rank must make the same calls in the same order, and custom atoms and constraints must not be random.',
      );
    const report = own instanceof PartwiseError ? [own.code, own.message] : ['backend', String(own)];
    const reports = this.gatherJson(posted[this.index] === 'failed' ? report : null, (bytes) => {
      this.post('gather', bytes.length);
      return this.collect(bytes);
    });
    const first = posted.indexOf('failed');
    const [code, message] = reports[first] as string[];
    const isEverywhere = reports.every((other) => other?.[1] === message);
    const isOwn = isEverywhere || (first === this.index && !(own instanceof PartwiseError));
    if (isOwn && own instanceof Object) return own;
    return new PartwiseError(code as ErrorCode, `On rank ${first} of ${this.size}: ${message}`, { cause: own });
  }

  /** Runs `work` on every process. If it throws on one, it throws on all, with that process's message. */
  async together<Result>(work: () => Promise<Result>): Promise<Result> {
    this.checkOpen();
    try {
      const result = await work();
      this.wait();
      return result;
    } catch (error) {
      throw this.share(error);
    }
  }

  /** Concurrent fits would interleave their collective calls in a different order on each process. */
  async exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.isFitting)
      throw new PartwiseError(
        'option',
        'Another sharded fit is still running on these ranks. Await each before the next.',
      );
    this.isFitting = true;
    try {
      return await work();
    } finally {
      this.isFitting = false;
    }
  }

  /** Tells the other processes of an error, unless they know it, and returns what to throw. */
  share(error: unknown): unknown {
    if (this.isClosed || this.shared.has(error as object)) return error;
    return this.known(this.explain(this.post('failed'), error));
  }

  /** Returns when every process has come here. */
  wait(): void {
    this.announce('done');
  }

  /** Each process's two numbers, as two lists. */
  numbers(first: number, second = 0): [number[], number[]] {
    this.announce('numbers', first, second);
    return [this.column(1), this.column(2)];
  }

  total(value: number): number {
    return this.numbers(value)[0].reduce((a, b) => a + b);
  }

  largest(value: number): number {
    return Math.max(...this.numbers(value)[0]);
  }

  /** Does the condition hold on some process? */
  any(condition: boolean): boolean {
    return this.numbers(Number(condition))[0].includes(1);
  }

  private scratchLike(values: Floats): Floats {
    if (this.scratch.byteLength < values.byteLength) this.scratch = new ArrayBuffer(values.byteLength);
    return new (values instanceof Float32Array ? Float32Array : Float64Array)(this.scratch, 0, values.length);
  }

  allReduce(values: Floats, reduction: Reduction): Floats {
    const result = this.scratchLike(values);
    this.announce(reduction, values.byteLength);
    if (values.length > 0) this.transport.allReduce(values, result, reduction);
    this.traffic += values.byteLength;
    return result;
  }

  allGather(values: Floats, share: number): Floats {
    checkBytes(values.byteLength);
    const [all, own] = [this.scratchLike(values), values.subarray(this.index * share, (this.index + 1) * share)];
    this.announce('gather', own.byteLength);
    this.transport.allGatherVarying(bytesIn(own), bytesIn(all), Int32Array.from(this.column(1)));
    this.traffic += all.byteLength;
    return all;
  }

  private collect(own: Uint8Array, confirm?: () => void): Uint8Array[] {
    const counts = this.column(1);
    const all = roomFor(counts);
    confirm?.();
    this.transport.allGatherVarying(own, all, Int32Array.from(counts));
    return split(all, counts);
  }

  /** Each process's bytes. They lie one after the other in one buffer. */
  gather(own: ArrayBufferView): Uint8Array[] {
    this.announce('gather', own.byteLength);
    // A process that has found no room says so in a second header.
    const parts = this.collect(bytesIn(own), () => this.wait());
    this.traffic += parts[0].buffer.byteLength;
    return parts;
  }

  /** Each process's plain value. */
  gatherJson<Value>(own: Value, gather = (bytes: Uint8Array) => this.gather(bytes)): Value[] {
    const parts = gather(new TextEncoder().encode(JSON.stringify([own])));
    return parts.map((part) => JSON.parse(new TextDecoder().decode(part))[0]);
  }

  /** Sends the next `counts[r]` bytes to each process r. Returns what each has sent here, one after the other in one buffer. */
  allToAll(sent: ArrayBufferView, counts: readonly number[]): Uint8Array[] {
    checkBytes(sent.byteLength);
    const [outgoing, incoming] = [Int32Array.from(counts), new Int32Array(this.size)];
    this.announce('allToAll');
    this.transport.allToAll(outgoing, incoming);
    const received = roomFor(incoming);
    // A process that has found no room says so here.
    this.announce('allToAll');
    this.transport.allToAllVarying(bytesIn(sent), outgoing, received, incoming);
    this.traffic += received.length - incoming[this.index];
    return split(received, incoming);
  }

  /** Refuses facts, by their description, that are not the same on all processes. */
  checkSame(facts: Readonly<Record<string, unknown>>, code: ErrorCode, advice: string): void {
    const all = this.gatherJson(facts);
    for (const name of new Set(all.flatMap(Object.keys))) {
      const seen = all.map((known) => JSON.stringify(known[name]) ?? 'not given');
      const odd = seen.findIndex((value) => value !== seen[0]);
      if (odd < 0) continue;
      // A fact that starts with # is a digest, which would tell the reader nothing.
      const values = seen.some((value) => value.startsWith('"#')) ? '' : ` (${seen[0]} and ${seen[odd]})`;
      throw new PartwiseError(code, `Ranks 0 and ${odd} differ in ${name}${values}. ${advice}.`);
    }
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    while (this.post('closed').some((call) => call !== 'closed'));
    this.transport.finalize();
  }
}
