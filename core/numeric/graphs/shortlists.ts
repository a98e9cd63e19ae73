/**
 * For each query, the candidates that may still be among its nearest, known by bounds on their squared distances.
 * Only those that the bounds cannot rule out are measured. A query must meet its candidates in rising order of index:
 * a later one then loses a tie.
 */
export class Shortlists {
  /** A candidate matters to query i only if its lower bound is below `limits[i]`. */
  readonly limits: Float64Array;
  private readonly capacity: number;
  private readonly sizes: Int32Array;
  // Each query's part of these is sorted by upper bound.
  private readonly candidates: Int32Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;

  constructor(
    queries: number,
    private readonly count: number,
    private readonly measure: (query: number, candidate: number) => number,
  ) {
    this.capacity = count + 8 + (count >> 2);
    this.limits = new Float64Array(queries).fill(Number.POSITIVE_INFINITY);
    this.sizes = new Int32Array(queries);
    this.candidates = new Int32Array(queries * this.capacity);
    this.lower = new Float64Array(queries * this.capacity);
    this.upper = new Float64Array(queries * this.capacity);
  }

  add(query: number, candidate: number, lower: number, upper: number): void {
    const first = query * this.capacity;
    this.insert(first, first + this.sizes[query]++, candidate, lower, upper);
    if (this.sizes[query] < this.count) return;
    this.dropBeaten(query);
    if (this.sizes[query] === this.capacity) this.settle(query);
    const limit = this.upper[first + this.count - 1];
    // Nothing is nearer than a duplicate, though a lower bound may be negative.
    this.limits[query] = limit > 0 ? limit : Number.NEGATIVE_INFINITY;
  }

  /** The query's nearest candidates and their measured squared distances, the nearest first. */
  nearest(query: number): { candidates: Int32Array; squares: Float64Array } {
    this.settle(query);
    const [first, end] = [query * this.capacity, query * this.capacity + this.count];
    return { candidates: this.candidates.subarray(first, end), squares: this.upper.subarray(first, end) };
  }

  private insert(first: number, end: number, candidate: number, low: number, high: number): void {
    const { candidates, lower, upper } = this;
    let place = end;
    for (; place > first; place--) {
      if (upper[place - 1] < high || (upper[place - 1] === high && candidates[place - 1] < candidate)) break;
      candidates[place] = candidates[place - 1];
      lower[place] = lower[place - 1];
      upper[place] = upper[place - 1];
    }
    candidates[place] = candidate;
    lower[place] = low;
    upper[place] = high;
  }

  private dropBeaten(query: number): void {
    const first = query * this.capacity;
    const limit = this.upper[first + this.count - 1];
    while (this.lower[first + this.sizes[query] - 1] > limit) this.sizes[query]--;
  }

  /** Replaces bounds by measurements, and keeps the nearest. */
  private settle(query: number): void {
    const first = query * this.capacity;
    for (let place = first; place < first + this.sizes[query]; place++) {
      const candidate = this.candidates[place];
      const square = this.lower[place] === this.upper[place] ? this.upper[place] : this.measure(query, candidate);
      this.insert(first, place, candidate, square, square);
    }
    this.sizes[query] = this.count;
  }
}
