import type { MessagePort } from 'node:worker_threads';
import type { ErrorCode } from '../../../base/errors.js';
import type { Floats } from '../../../numeric/matrix/sparse.js';
import type { Shared } from './shared-memory.js';
import type { Supply } from './supply.js';

/** Starts a worker on one fit. Commands and replies then go through `port`, which both sides read synchronously. */
export interface Lease {
  readonly backend: 'wasm' | 'float64';
  readonly rank: number;
  readonly memory: Shared;
  readonly port: MessagePort;
}

/** An op as plain data: other ops and sparse patterns are given by number, and constants come with their values. */
export interface Definition {
  readonly fields: { readonly id: number };
  readonly inputs: readonly number[];
  readonly slots: readonly number[];
  readonly sampled?: number;
  readonly values?: Supply;
  readonly pattern?: Supply;
}

/** The methods of a runner, on ops by number. */
export type Command =
  | readonly ['define', readonly Definition[]]
  | readonly ['fuse' | 'measure', number]
  | readonly ['download', number, turned: boolean]
  | readonly ['write', number, Floats | number, turned: boolean]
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
