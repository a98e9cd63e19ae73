/** What went wrong, for programs. A code keeps its meaning in every release; messages may be reworded. */
export type ErrorCode =
  | 'shape'
  | 'name'
  | 'value'
  | 'option'
  | 'syntax'
  | 'domain'
  | 'solver'
  | 'diverged'
  | 'memory'
  | 'backend'
  | 'file'
  | 'limit'
  | 'law'
  | 'unsupported';

/** Every error that Partwise raises. The message names the term, the rule broken, what was seen and a way forward. */
export class PartwiseError extends Error {
  override readonly name: string = 'PartwiseError';
  /** The kind of fault. It is stable, which the message is not. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** The message names a row of some data. A caller that has selected or reordered the rows knows that its number is off. */
export class RowError extends PartwiseError {}

/** A matrix that is needed was not given at all. */
export class MissingValueError extends PartwiseError {}
