import type { MessagePort, Worker } from 'node:worker_threads';
import { nodeModule } from '../../node.js';
import type { Backend } from '../engine.js';
import type { Lease } from './protocol.js';
import { allocateShared, SharedMemory } from './shared-memory.js';

/** Workers that serve one fit, with the main thread as rank 0. */
export interface Crew {
  readonly exchange: SharedMemory;
  readonly ports: readonly MessagePort[];
  receive(port: MessagePort): unknown;
  /** Ends the workers' part, wherever they are in it, and returns them to the pool. */
  dismiss(): void;
}

/** Workers are started on first need and then kept. An idle one does not keep the process alive. */
const idle = new Set<Worker>();

export async function availableThreads(): Promise<number> {
  return (await nodeModule('os'))?.availableParallelism() ?? 1;
}

function ready(worker: Worker): Promise<void> {
  return new Promise<void>((resolve, reject) => {
    const settle = (error?: unknown): void => {
      worker.off('message', succeed).off('error', settle).off('exit', exit).unref();
      if (error) reject(error);
      else resolve();
    };
    const [succeed, exit] = [() => settle(), () => settle(new Error('the worker ended'))];
    worker.on('message', succeed).on('error', settle).on('exit', exit).ref();
  });
}

export async function hireCrew(backend: Backend, size: number): Promise<Crew> {
  const threads = await nodeModule('worker_threads');
  if (!threads) throw new Error('there are no worker threads outside Node');
  // The name is computed so that bundlers leave it alone.
  const entry = new URL(['worker', 'js'].join('.'), import.meta.url);
  const workers = Array.from({ length: size - 1 }, () => {
    const [waiting] = idle;
    if (waiting && idle.delete(waiting)) return waiting;
    const worker = new threads.Worker(entry, { execArgv: [] });
    return worker.on('error', () => undefined).on('exit', () => idle.delete(worker));
  });
  const memory = allocateShared(size);
  const exchange = new SharedMemory(memory, 0, size);
  const channels = workers.map(() => new threads.MessageChannel());
  const dismiss = (): void => {
    exchange.break();
    for (const { port1 } of channels) port1.close();
    for (const worker of workers) if (worker.threadId >= 0) idle.add(worker);
  };
  const starts = workers.map((worker, index) => {
    const lease: Lease = { backend, rank: index + 1, size, memory, port: channels[index].port2 };
    worker.postMessage(lease, [lease.port]);
    return ready(worker);
  });
  const failure = (await Promise.allSettled(starts)).find((start) => start.status === 'rejected');
  if (!failure)
    return {
      exchange,
      ports: channels.map(({ port1 }) => port1),
      receive: (port) => threads.receiveMessageOnPort(port)?.message,
      dismiss,
    };
  await Promise.all(workers.map((worker) => worker.terminate()));
  dismiss();
  throw failure.reason;
}
