import type { MessagePort, Worker } from 'node:worker_threads';
import { PartwiseError } from '../../../base/errors.js';
import { nodeModule } from '../../../base/host.js';
import type { Job, JobMessage, Lease } from './protocol.js';
import { allocateControl, allocateSegments, SharedMemory } from './shared-memory.js';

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

/** Listens to a worker, and keeps the process alive, until a message is the last. If `isLast` throws, the worker is ended. */
function lastMessage<Message>(worker: Worker, isLast: (message: Message) => boolean): Promise<Message> {
  return new Promise((resolve, reject) => {
    const leave = (): void => void worker.off('message', hear).off('error', fail).off('exit', exit).unref();
    const fail = (error: unknown): void => {
      leave();
      void worker.terminate();
      reject(error);
    };
    const exit = (): void => fail(new Error('the worker ended'));
    const hear = (message: Message): void => {
      try {
        if (!isLast(message)) return;
        leave();
        resolve(message);
      } catch (error) {
        fail(error);
      }
    };
    worker.on('message', hear).on('error', fail).on('exit', exit).ref();
  });
}

type Threads = typeof import('node:worker_threads');

async function workerThreads(): Promise<Threads> {
  const threads = await nodeModule('worker_threads');
  if (!threads) throw new Error('there are no worker threads outside Node');
  return threads;
}

function takeWorker(threads: Threads): Worker {
  const [waiting] = idle;
  if (waiting && idle.delete(waiting)) return waiting;
  // The name is computed so that bundlers leave it alone.
  const worker = new threads.Worker(new URL(['worker', 'js'].join('.'), import.meta.url), { execArgv: [] });
  return worker.on('error', () => undefined).on('exit', () => idle.delete(worker));
}

/** Has a worker call the default export of a module with `payload` and with a function that reports to `onReport`. */
export async function runJob<Result, Report = never>(
  module: string | URL,
  payload: unknown,
  onReport?: (report: Report) => void,
): Promise<Result> {
  const worker = takeWorker(await workerThreads());
  worker.postMessage({ module: String(module), payload } satisfies Job);
  const outcome = await lastMessage<JobMessage>(worker, (message) => {
    if ('report' in message) onReport?.(message.report as Report);
    return !('report' in message);
  });
  idle.add(worker);
  if ('code' in outcome) throw new PartwiseError(outcome.code, outcome.message);
  return (outcome as { result: Result }).result;
}

/** Fresh shared memory is slow to touch, so each worker keeps its segments, and spare ones for the thread that hires it. */
const segments = new WeakMap<Worker, Record<'own' | 'spare', SharedArrayBuffer>>();

function segmentsOf(worker: Worker): Record<'own' | 'spare', SharedArrayBuffer> {
  const kept = segments.get(worker) ?? { own: allocateSegments(), spare: allocateSegments() };
  segments.set(worker, kept);
  return kept;
}

export async function hireCrew(backend: Lease['backend'], size: number): Promise<Crew> {
  const threads = await workerThreads();
  const workers = Array.from({ length: size - 1 }, () => takeWorker(threads));
  const kept = workers.map(segmentsOf);
  const memory = { control: allocateControl(), segments: [kept[0].spare, ...kept.map(({ own }) => own)] };
  const exchange = new SharedMemory(memory, 0);
  const channels = workers.map(() => new threads.MessageChannel());
  const dismiss = (): void => {
    exchange.break();
    for (const { port1 } of channels) port1.close();
    for (const worker of workers) if (worker.threadId >= 0) idle.add(worker);
  };
  const starts = workers.map((worker, index) => {
    const lease: Lease = { backend, rank: index + 1, memory, port: channels[index].port2 };
    worker.postMessage(lease, [lease.port]);
    return lastMessage(worker, () => true);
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
