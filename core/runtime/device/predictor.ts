/** How many of a branch's last outcomes are looked at. */
const LONGEST = 4;
const DECAY = 0.8;

/** Predicts one branch by partial matching: the longest run of its last outcomes that has been seen before decides. */
export class Predictor {
  /** The last outcomes as bits, guesses included. */
  history = 0;
  /** For each run of outcomes, how often false and true have followed it, with the past fading. */
  private readonly counts = new Map<number, [number, number]>();

  private keysOf(history: number): number[] {
    return Array.from({ length: LONGEST + 1 }, (_, length) => (1 << length) | (history & ((1 << length) - 1)));
  }

  /** The likelier outcome and its chance, unless the branch has never been met. */
  predict(): { outcome: boolean; chance: number } | undefined {
    const counts = this.keysOf(this.history)
      .map((key) => this.counts.get(key))
      .findLast((found) => found);
    if (!counts) return undefined;
    const [no, yes] = counts;
    return { outcome: yes > no, chance: (Math.max(no, yes) + 0.01) / (no + yes + 0.02) };
  }

  advance(outcome: boolean): void {
    this.history = (this.history << 1) | Number(outcome);
  }

  learn(history: number, outcome: boolean): void {
    for (const key of this.keysOf(history)) {
      const [no, yes] = this.counts.get(key) ?? [0, 0];
      this.counts.set(key, [DECAY * no + Number(!outcome), DECAY * yes + Number(outcome)]);
    }
  }
}
