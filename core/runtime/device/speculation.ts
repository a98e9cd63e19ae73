// Speculative execution, as in a processor. A branch on a number that is still on the GPU is predicted, and the kernels behind it
// are queued. One that is hard to predict is predicated: its statements run, and the device chooses whether they count. One
// read then checks all of this, and the run is taken up again at the first mistake. So these decide how often the host
// waits, and never what is computed.
import { Predictor } from './predictor.js';
import type { Scalar } from './scalars.js';
import type { DeviceStore, Region } from './store.js';
import { isTrue, negation } from './verdicts.js';

/** What can be predicated: arms that only assign numbers, or all that a `break` would leave out of its loop. */
export type Predication = 'arms' | 'break';

/** A branch that has been passed. */
interface Passage {
  readonly verdict: Scalar;
  /** The masks of the regions around it. If one is 0, it has no say. */
  readonly within: readonly Scalar[];
  readonly seen?: { readonly predictor: Predictor; readonly history: number };
  readonly risk?: { readonly isWrong: () => boolean; readonly step: number; readonly mark: number };
}

/** The host waits rather than queue work that is less likely than this to count, or hold more memory than this for undoing it. */
const [LEAST_CHANCE, MOST_BYTES] = [0.02, 2 ** 28];

/** The chances between which a branch is predicated. The rest of a loop is too dear for a `break` that is unlikely. */
const DOUBTFUL: Readonly<Record<Predication, readonly [number, number]>> = { arms: [0.02, 0.98], break: [0.2, 0.9] };
const MOST_REGIONS = 6;

export class Speculation {
  private readonly predictors = new Map<object, Predictor>();
  private passages: Passage[] = [];
  private chance = 1;

  constructor(private readonly store: DeviceStore) {}

  /** Does the present state rest on something that a read may overturn? */
  get isGuessing(): boolean {
    return this.passages.some(({ risk }) => risk);
  }

  /** The way to go at a branch, which is part of the run's step number `step`; or the region in which to go on. */
  decide(branch: object, verdict: Scalar, step: number, predication?: Predication): boolean | Region {
    const { store } = this;
    if (verdict.pending && !this.predictors.has(branch)) this.predictors.set(branch, new Predictor());
    const predictor = this.predictors.get(branch);
    if (!predictor) return isTrue(verdict);
    const seen = { predictor, history: predictor.history };
    if (!verdict.pending) {
      this.pass({ verdict, seen });
      predictor.advance(isTrue(verdict));
      return isTrue(verdict);
    }
    const chance = predictor.predict();
    if (chance === undefined || store.loggedBytes > MOST_BYTES) return store.scalars.stall();
    const [low, high] = predication && store.regions.length < MOST_REGIONS ? DOUBTFUL[predication] : [0, 0];
    if (chance > low && chance < high) {
      predictor.advance(predication === 'arms');
      return this.predicate(predication === 'arms' ? verdict : negation(store.scalars, verdict), step, {
        verdict,
        seen,
      });
    }
    const outcome = chance > 0.5;
    this.chance *= Math.max(chance, 1 - chance);
    if (this.chance < LEAST_CHANCE) return store.scalars.stall();
    this.pass({ verdict, seen, risk: { isWrong: () => isTrue(verdict) !== outcome, step, mark: store.mark() } });
    predictor.advance(outcome);
    return outcome;
  }

  /** A region that counts where `mask` is 1. A run that breaks off inside one that does not count goes back to its start. */
  predicate(mask: Scalar, step: number, branch: Pick<Passage, 'verdict' | 'seen'> = { verdict: mask }): Region {
    const region = this.store.regionUnder(mask);
    const isWrong = (): boolean => mask.isMisjudged || !(isTrue(mask) || region.isMerged);
    this.pass({ ...branch, risk: { isWrong, step, mark: this.store.mark() } });
    return region;
  }

  private pass(passage: Omit<Passage, 'within'>): void {
    this.passages.push({ ...passage, within: this.store.regions.map(({ mask }) => mask) });
  }

  /** After a read, undoes all from the first mistake on, and returns the step of that. */
  verify(): number | undefined {
    const { passages, store } = this;
    const counts = ({ within }: Passage): boolean => within.every(isTrue);
    const wrong = passages.find((passage) => counts(passage) && passage.risk?.isWrong())?.risk;
    const first = passages.findIndex(({ risk }) => wrong && risk === wrong);
    for (const { seen } of first < 0 ? [] : passages.splice(first).reverse())
      if (seen) seen.predictor.history = seen.history;
    for (const { seen, verdict } of passages.filter(counts)) seen?.predictor.learn(seen.history, isTrue(verdict));
    if (wrong) store.undoTo(wrong.mark);
    store.commit();
    [this.passages, this.chance] = [[], 1];
    return wrong?.step;
  }
}
