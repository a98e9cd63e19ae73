import { PartwiseError } from '../../../core/base/errors.js';
import type { Values } from '../../../core/runtime/bind.js';
import type { Fit } from '../fit.js';
import type { FitOptions, Settings } from '../options.js';
import type { Plan } from '../plan.js';
import { progressBar, reportProgress } from '../progress.js';
import { roomForWorkers } from './policy.js';
import { Relay } from './relay.js';
import { fitInWorker, wakeWorker } from './remote.js';

/** Does the work of `plan.fit`, here or in a worker. */
export type Runner = (plan: Plan, values: Values, options: FitOptions) => Promise<Fit>;

const WATCH_MILLISECONDS = 50;
/** Unless `threads` asks for them, workers are started for restarts that would wait this long. It is about their cost. */
const WORTHWHILE_MILLISECONDS = 600;

/** Also for a restart on this thread, since it is a matter of timing which those are. */
function refuseFactors(): never {
  throw new PartwiseError(
    'unsupported',
    'progress.factors() cannot read restarts that run side by side, since their progress is reported later. Set threads: 1, which runs them in turn and gives the same result.',
  );
}

/**
 * Restarts that this thread and some workers take from one queue. Each runs on a single thread, so the result does not
 * depend on who takes which, and this thread can begin alone and call for workers when it sees how long a fit takes.
 */
export class ConcurrentRestarts<Result extends Fit> {
  private next = 0;
  /** Restarts from this position on are aborted, or never begun. */
  private readonly end = new Int32Array(new SharedArrayBuffer(4));
  private best: { position: number; fit: Result } | undefined;
  private failure: { position: number; error: unknown } | undefined;
  private readonly lanes: Promise<void>[] = [];
  private readonly relay: Relay;
  private readonly bar: ReturnType<typeof progressBar> | undefined;

  /** `fitNext` is called for each position in order. It begins that restart, and has its plan fitted by `run`. */
  constructor(
    private readonly settings: Settings,
    private readonly fitNext: (position: number, run: Runner) => Promise<Result>,
  ) {
    this.end[0] = Math.min(settings.restarts ?? 1, 2 ** 31 - 1);
    this.bar = settings.progressBar ? progressBar() : undefined;
    this.relay = new Relay((progress) => {
      if (this.isStopped(0)) return;
      try {
        reportProgress(settings.onProgress, progress, refuseFactors);
        this.bar?.update(progress);
      } catch (error) {
        this.fail(-1, error);
      }
    });
  }

  private isStopped(position: number): boolean {
    if (this.settings.signal?.aborted) Atomics.store(this.end, 0, 0);
    return position >= this.end[0];
  }

  /** The earliest failure counts, as it would in a sequential run. The restarts before it go on, since they may fail too. */
  private fail(position: number, error: unknown): void {
    if (this.failure && this.failure.position < position) return;
    this.failure = { position, error };
    Atomics.store(this.end, 0, Math.min(this.end[0], position));
  }

  private runner(position: number, inWorker: boolean, onFallback: () => void): Runner {
    const isStopped = (): boolean => this.isStopped(position);
    const signal = Object.defineProperty({}, 'aborted', { get: isStopped }) as AbortSignal;
    const watching = { signal, onProgress: this.relay.listener(position), progressBar: false };
    return async (plan, values, given) => {
      const options = { ...given, ...watching };
      // What fails in a worker is run here: either the worker was at fault, or this raises the error with all its fields.
      const place = { position, end: this.end };
      const fit = inWorker && (await fitInWorker(plan, values, options, place).catch(onFallback));
      return fit || plan.fit(values, options);
    };
  }

  private async fitOne(inWorker: boolean, onFallback: () => void): Promise<void> {
    const position = this.next++;
    try {
      const fit = await this.fitNext(position, this.runner(position, inWorker, onFallback));
      const { best } = this;
      const wins = best && (fit.objective - best.fit.objective || position - best.position) < 0;
      if (!best || wins) this.best = { position, fit };
      this.relay.end(position);
    } catch (error) {
      this.fail(position, error);
    }
  }

  private async lane(inWorker: boolean): Promise<void> {
    let works = true;
    const onFallback = (): void => {
      works = false;
    };
    // Also an aborted fit returns its start.
    while (works && (this.next === 0 || !this.isStopped(this.next))) await this.fitOne(inWorker, onFallback);
  }

  /** A worker joins when it is ready, so the end never waits for one that is still starting. */
  private async startWorkers(most: number): Promise<void> {
    const count = Math.min(most, await roomForWorkers(), this.end[0] - this.next);
    for (let started = 0; started < count; started++)
      void wakeWorker().then((isReady) => isReady && this.lanes.push(this.lane(true)));
  }

  async run(concurrency: number): Promise<Result> {
    const began = performance.now();
    let mayStartWorkers = this.settings.threads === undefined;
    const watch = setInterval(() => {
      if (this.isStopped(this.next) || !mayStartWorkers) return;
      if (((performance.now() - began) / this.next) * (this.end[0] - this.next) < WORTHWHILE_MILLISECONDS) return;
      mayStartWorkers = false;
      this.startWorkers(concurrency - 1).catch(() => undefined);
    }, WATCH_MILLISECONDS);
    for (let at = 0; at < (mayStartWorkers ? 1 : concurrency); at++) this.lanes.push(this.lane(at > 0));
    for (const lane of this.lanes) await lane;
    clearInterval(watch);
    this.bar?.close();
    if (this.failure) throw this.failure.error;
    return this.best?.fit as Result;
  }
}
