// The entry point of a worker thread. It repeats the main thread's calls on its own shard of the data, or does a whole job.
import { type MessagePort, parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { PartwiseError } from '../../../base/errors.js';
import type { Op } from '../../../compiler/lower/ops.js';
import type { Engine } from '../../../numeric/engines/engine.js';
import { createOwnEngine } from '../../../numeric/engines/own-memory.js';
import { Store } from '../../store.js';
import { type ConstantData, ShardConstants } from './constants.js';
import type { Command, Definition, Failure, Job, JobMessage, Reply, WorkerSetup } from './protocol.js';
import { Aborted, MESSAGES, SharedMemory } from './shared-memory.js';

/** Hands a value over once, so that the worker does not keep a second copy of what its engine holds. */
function take<Key, Value>(from: Map<Key, Value>, key: Key): Value {
  const value = from.get(key) as Value;
  from.delete(key);
  return value;
}

function serve(engine: Engine, exchange: SharedMemory, port: MessagePort): void {
  const ops: Op[] = [];
  const [values, patterns] = [new Map<number, ConstantData>(), new Map<unknown, ConstantData>()];
  const constants = new ShardConstants(
    (op) => {
      const constantFor = take(values, op.id);
      if (constantFor.transposed && 'sparsity' in op) patterns.delete(op.sparsity.source);
      return constantFor;
    },
    ({ source }) => take(patterns, source),
  );
  const store = new Store(engine, constants, exchange);
  const define = (definitions: readonly Definition[]): void => {
    for (const { fields } of definitions) ops[fields.id] = fields as Op;
    for (const definition of definitions) {
      const op = ops[definition.fields.id];
      const [inputs, slots] = [definition.inputs, definition.slots].map((ids) => ids.map((id) => ops[id]));
      Object.assign(op, { inputs, slots }, definition.sampled !== undefined && { sampled: ops[definition.sampled] });
      if (definition.values) values.set(op.id, definition.values);
      if (definition.pattern && 'sparsity' in op) patterns.set(op.sparsity.source, definition.pattern);
    }
  };
  const run = (command: Command): void => {
    if (command[0] === 'define') define(command[1]);
    else if (command[0] === 'write') store.write(ops[command[1]], command[2], command[3]);
    else if (command[0] === 'assign') store.assign(ops[command[1]], ops[command[2]]);
    else if (command[0] !== 'download') store[command[0]](ops[command[1]]);
    else {
      const data = store.read(ops[command[1]], command[2]);
      port.postMessage({ values: data } satisfies Reply, [data.buffer as ArrayBuffer]);
      exchange.barrier();
    }
  };
  for (let served = 1; ; served++) {
    exchange.waitFor(MESSAGES, served, Infinity);
    const commands: Command[] = receiveMessageOnPort(port)?.message;
    commands.forEach(run);
  }
}

const failureOf = (error: unknown): Failure => ({
  code: error instanceof PartwiseError ? error.code : 'backend',
  message: String((error as Error).message),
});

async function perform({ module, payload }: Job): Promise<void> {
  const send = (message: JobMessage): void => parentPort?.postMessage(message);
  try {
    send({ result: await (await import(module)).default(payload, (report: unknown) => send({ report })) });
  } catch (error) {
    send(failureOf(error));
  }
}

function join({ backend, thread, memory, port }: WorkerSetup): void {
  const exchange = new SharedMemory(memory, thread);
  let engine: Engine | undefined;
  try {
    engine = createOwnEngine(backend);
    parentPort?.postMessage('ready');
    serve(engine, exchange, port);
  } catch (error) {
    if (!(error instanceof Aborted)) port.postMessage(failureOf(error));
    if (!engine) parentPort?.postMessage('ready');
    exchange.abort();
  } finally {
    engine?.dispose();
  }
}

parentPort?.on('message', (task: WorkerSetup | Job) => ('module' in task ? perform(task) : join(task)));
