import type { ProgressNumbers } from '../progress.js';

/** Passes on the progress of concurrent fits in the order in which they would have run one after the other. */
export class Relay {
  private current = 0;
  private readonly waiting = new Map<number, ProgressNumbers[]>();
  private readonly ended = new Set<number>();

  constructor(private readonly deliver: (progress: ProgressNumbers) => void) {}

  /** The listener of one fit. If the fit is run again, it leaves out the iterations that were reported before. */
  listener(position: number): (progress: ProgressNumbers) => void {
    let reported = 0;
    const queue: ProgressNumbers[] = [];
    this.waiting.set(position, queue);
    return (progress) => {
      if (progress.iteration <= reported) return;
      reported = progress.iteration;
      if (position === this.current) this.deliver(progress);
      else queue.push({ ...progress });
    };
  }

  end(position: number): void {
    this.ended.add(position);
    while (this.ended.delete(this.current)) {
      this.waiting.delete(this.current++);
      for (const progress of this.waiting.get(this.current)?.splice(0) ?? []) this.deliver(progress);
    }
  }
}
