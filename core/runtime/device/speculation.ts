// Speculative execution, as in a processor. A branch on a number that is still on the GPU is predicted, and the kernels behind it
// are queued. One read then checks all predictions, and the run is taken up again at the first wrong one. So a prediction
// decides how often the host waits, and never what is computed.
import { Predictor } from './predictor.js';
import type { DeviceStore } from './store.js';

/** An outcome, or how to find it once the pending numbers have come. */
export type Verdict = boolean | (() => boolean);

/** A branch that has been passed. */
interface Passage {
  readonly predictor: Predictor;
  readonly history: number;
  readonly outcome: boolean;
  readonly guess?: { readonly check: () => boolean; readonly step: number; readonly mark: number };
}

/** The host waits rather than queue work that is less likely than this to count, or hold more memory than this for undoing it. */
const [LEAST_CHANCE, MOST_BYTES] = [0.02, 2 ** 28];

export class Speculation {
  private readonly predictors = new Map<object, Predictor>();
  private passages: Passage[] = [];
  private chance = 1;

  constructor(private readonly store: DeviceStore) {}

  /** Does the present state rest on a guess? */
  get isGuessing(): boolean {
    return this.passages.some(({ guess }) => guess);
  }

  /** The way to go at a branch, which is part of the run's step number `step`. */
  decide(branch: object, verdict: Verdict, step: number): boolean {
    if (typeof verdict !== 'boolean' && !this.predictors.has(branch)) this.predictors.set(branch, new Predictor());
    const predictor = this.predictors.get(branch);
    if (!predictor) return verdict as boolean;
    const { history } = predictor;
    const passage = typeof verdict === 'boolean' ? { outcome: verdict } : this.guess(predictor, verdict, step);
    this.passages.push({ predictor, history, ...passage });
    predictor.advance(passage.outcome);
    return passage.outcome;
  }

  private guess(predictor: Predictor, check: () => boolean, step: number): Pick<Passage, 'outcome' | 'guess'> {
    const { outcome, chance = 0 } = predictor.predict() ?? {};
    this.chance *= chance;
    if (outcome === undefined || this.chance < LEAST_CHANCE || this.store.loggedBytes > MOST_BYTES)
      return this.store.scalars.stall();
    return { outcome, guess: { check, step, mark: this.store.mark() } };
  }

  /** After a read, undoes all from the first wrong guess on, and returns the step of that guess. */
  verify(): number | undefined {
    const { passages, store } = this;
    const first = passages.findIndex(({ outcome, guess }) => guess && guess.check() !== outcome);
    const undone = first < 0 ? [] : passages.splice(first);
    const wrong = undone[0]?.guess;
    for (const { predictor, history, outcome } of passages) predictor.learn(history, outcome);
    for (const { predictor, history } of undone.reverse()) predictor.history = history;
    if (wrong) store.undoTo(wrong.mark);
    store.commit();
    [this.passages, this.chance] = [[], 1];
    return wrong?.step;
  }
}
