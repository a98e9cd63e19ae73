import type { Worker } from 'node:worker_threads';
import { PartwiseError } from '../../../base/errors.js';
import { nodeModule } from '../../../base/host.js';
import type { Command, Job, JobMessage, Reply, WorkerSetup } from './protocol.js';
import { allocateControl, allocateSegments, MESSAGES, SharedMemory } from './shared-memory.js';

/** Workers that serve one fit, with the main thread as thread 0. */
export interface WorkerPool {
  readonly exchange: SharedMemory;
  /** Adds a command to each worker's next message, which `flush` posts. */
  enqueue(command: (thread: number, transferred: ArrayBuffer[]) => Command): void;
  flush(): void;
  replies(): (Reply | undefined)[];
  /** Ends the workers' part, wherever they are in it, and makes them idle again. */
  release(): void;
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

/** Fresh shared memory is slow to touch, so each worker keeps its segments, and spare ones for the thread that acquires it. */
const segments = new WeakMap<Worker, Record<'own' | 'spare', SharedArrayBuffer>>();

function segmentsOf(worker: Worker): Record<'own' | 'spare', SharedArrayBuffer> {
  const kept = segments.get(worker) ?? { own: allocateSegments(), spare: allocateSegments() };
  segments.set(worker, kept);
  return kept;
}

export async function acquireWorkers(backend: WorkerSetup['backend'], size: number): Promise<WorkerPool> {
  const threads = await workerThreads();
  const workers = Array.from({ length: size - 1 }, () => takeWorker(threads));
  const kept = workers.map(segmentsOf);
  const memory = { control: allocateControl(), segments: [kept[0].spare, ...kept.map(({ own }) => own)] };
  const exchange = new SharedMemory(memory, 0);
  const channels = workers.map(() => new threads.MessageChannel());
  const release = (): void => {
    exchange.abort();
    for (const { port1 } of channels) port1.close();
    for (const worker of workers) if (worker.threadId >= 0) idle.add(worker);
  };
  const starts = workers.map((worker, index) => {
    const setup: WorkerSetup = { backend, thread: index + 1, memory, port: channels[index].port2 };
    worker.postMessage(setup, [setup.port]);
    return lastMessage(worker, () => true);
  });
  const failure = (await Promise.allSettled(starts)).find((start) => start.status === 'rejected');
  if (failure) {
    await Promise.all(workers.map((worker) => worker.terminate()));
    release();
    throw failure.reason;
  }
  const queues = channels.map(({ port1 }) => ({ port1, commands: [] as Command[], buffers: [] as ArrayBuffer[] }));
  return {
    exchange,
    enqueue(command) {
      for (const [index, { commands, buffers }] of queues.entries()) commands.push(command(index + 1, buffers));
    },
    flush() {
      for (const { port1, commands, buffers } of queues) port1.postMessage(commands.splice(0), buffers.splice(0));
      exchange.raise(MESSAGES);
    },
    replies: () => channels.map(({ port1 }) => threads.receiveMessageOnPort(port1)?.message),
    release,
  };
}
