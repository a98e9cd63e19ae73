import { PartwiseError } from '../../core/base/errors.js';
import { type Kernel, liveOutput, notebookKernel } from '../../core/base/notebook.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';

/** How far a fit has come. */
export interface Progress {
  readonly iteration: number;
  readonly maxIterations: number;
  readonly objective: number;
  /** Since the fit began. */
  readonly seconds: number;
  /**
   * Copies of the variables as they are now, by name. Call it before `onProgress` returns or awaits. Under MPI a rank gets
   * its own part, and a stream gives the variables that its blocks share. It throws if restarts run side by side.
   */
  factors(): Readonly<Record<string, DenseMatrix>>;
}

/** The plain numbers of a `Progress`, which can be kept or sent to another thread. */
export type ProgressNumbers = Omit<Progress, 'factors'>;

/** Calls `onProgress`. `factors` is not enumerable, so a progress can be cloned and serialized. */
export function reportProgress(
  onProgress: ((progress: Progress) => void) | undefined,
  numbers: ProgressNumbers,
  read: Progress['factors'],
): void {
  if (!onProgress) return;
  let isCurrent = true;
  const factors: Progress['factors'] = () => {
    if (isCurrent) return read();
    throw new PartwiseError(
      'value',
      `progress.factors() of iteration ${numbers.iteration} was called after onProgress had returned, and those factors are gone. Call it inside onProgress, before any await, and keep its result.`,
    );
  };
  try {
    onProgress(Object.defineProperty({ ...numbers }, 'factors', { value: factors }) as Progress);
  } finally {
    isCurrent = false;
  }
}

export interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** A fit that ends sooner shows no bar. */
const QUIET_SECONDS = 1.5;
const REDRAW_SECONDS = 0.1;
const WIDTH = 24;

function formatProgress({ iteration, maxIterations, objective, seconds }: ProgressNumbers): string {
  const filled = Math.round((WIDTH * iteration) / Math.max(1, maxIterations));
  return `${'█'.repeat(filled)}${'░'.repeat(WIDTH - filled)} ${iteration}/${maxIterations}  objective ${objective.toPrecision(6)}  ${seconds.toFixed(1)} s`;
}

/** A one-line bar on a terminal or in a notebook's cell, which is wiped when the fit ends. Pipes and files get nothing. */
export function progressBar(
  terminal: Terminal | undefined = globalThis.process?.stderr,
  kernel: Kernel | undefined = notebookKernel(),
): { update(progress: ProgressNumbers): void; close(): void } {
  const cell = kernel && liveOutput(kernel);
  const draw = (line: string): void => {
    if (cell) cell({ 'text/plain': line });
    else if (terminal?.isTTY) terminal.write(`\r${line.slice(0, (terminal.columns || 80) - 1)}\u001b[K`);
  };
  let drawnAt = 0;
  return {
    update: (progress) => {
      if (progress.seconds < Math.max(QUIET_SECONDS, drawnAt + REDRAW_SECONDS)) return;
      drawnAt = progress.seconds;
      draw(formatProgress(progress));
    },
    close: () => {
      if (drawnAt > 0) draw('');
    },
  };
}
