import type { MessagePort } from 'node:worker_threads';
import type { ErrorCode } from '../../../base/errors.js';
import type { Floats } from '../../../numeric/matrix/sparse.js';
import type { ConstantData } from './constants.js';
import type { Shared } from './shared-memory.js';

/** Attaches a worker to one fit. Commands and replies then go through `port`, which both sides read synchronously. */
export interface WorkerSetup {
  readonly backend: 'wasm' | 'float64';
  readonly thread: number;
  readonly memory: Shared;
  readonly port: MessagePort;
}

/** An op as plain data: other ops and sparse patterns are given by number, and constants come with their values. */
export interface Definition {
  readonly fields: { readonly id: number };
  readonly inputs: readonly number[];
  readonly slots: readonly number[];
  readonly sampled?: number;
  readonly values?: ConstantData;
  readonly pattern?: ConstantData;
}

/** The methods of a runner, on ops by number. A message to a worker is a list of these. */
export type Command =
  | readonly ['define', readonly Definition[]]
  | readonly ['fuse' | 'measure', number]
  | readonly ['download', number, transposed: boolean]
  | readonly ['write', number, Floats | number, transposed: boolean]
  | readonly ['assign', number, number];

export interface Failure {
  readonly code: ErrorCode;
  readonly message: string;
}

export type Reply = { readonly values: Floats } | Failure;

/** A whole task for one worker: the default export of a module, called with a payload. */
export interface Job {
  readonly module: string;
  readonly payload: unknown;
}

export type JobMessage = { readonly report: unknown } | { readonly result: unknown } | Failure;
