/** How many of a branch's last outcomes are looked at, and the weight that a count keeps with each new one. */
const [LONGEST, DECAY] = [3, 0.95];

/** Predicts one branch by partial matching: what has followed its last outcomes before, with longer runs counting more. */
export class Predictor {
  /** The last outcomes as bits, guesses included. */
  history = 0;
  /** For each run of outcomes, how often false and true have followed it. */
  private readonly counts = new Map<number, [number, number]>();

  private keysOf(history: number): number[] {
    return Array.from({ length: LONGEST + 1 }, (_, length) => (1 << length) | (history & ((1 << length) - 1)));
  }

  /** The chance that the condition holds, unless the branch has never been met. */
  predict(): number | undefined {
    if (this.counts.size === 0) return undefined;
    return this.keysOf(this.history).reduce((chance, key) => {
      const [no, yes] = this.counts.get(key) ?? [0, 0];
      return (yes + chance) / (no + yes + 1);
    }, 0.5);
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
