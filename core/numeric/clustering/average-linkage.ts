/** Two clusters of a tree, and the mean consensus between their samples. A cluster is named by one of its groups. */
export interface Merge {
  readonly kept: number;
  readonly joined: number;
  readonly similarity: number;
  /** The number of pairs with a sample on either side. */
  readonly pairs: number;
}

/**
 * The average-linkage tree of a consensus matrix, by chains of nearest neighbours (Murtagh, 1983). Group g stands for
 * `sizes[g]` samples that lie in the clusters `marks[g]`, one for each run, numbered apart for different runs.
 *
 * The mean consensus between A and B is Σ_c |A ∩ c| |B ∩ c| / (runs |A| |B|) over the clusters c of all runs. So the
 * matrix is never formed, and the memory is that of the marks.
 */
export function averageLinkage(marks: readonly Int32Array[], sizes: readonly number[], markCount: number): Merge[] {
  const [groups, runs] = [marks.length, marks[0].length];
  const lists = Array.from({ length: markCount }, (): number[] => []);
  for (const [group, own] of marks.entries()) for (const mark of own) lists[mark].push(group);
  const holders = lists.map((list) => Int32Array.from(list));
  const members = marks.map((_, group) => [group]);
  const clusterOf = Int32Array.from(marks.keys());
  const [weights, totals] = [Float64Array.from(sizes), Float64Array.from(sizes)];
  const [counts, shared] = [new Float64Array(markCount), new Float64Array(groups)];

  /** Ties go to `previous`, which ends the chain. */
  const nearestTo = (cluster: number, previous: number): [number, number] => {
    counts.fill(0);
    shared.fill(0);
    for (const group of members[cluster]) for (const mark of marks[group]) counts[mark] += weights[group];
    for (let mark = 0; mark < markCount; mark++) {
      const [count, list] = [counts[mark], holders[mark]];
      if (count > 0) for (let at = 0; at < list.length; at++) shared[clusterOf[list[at]]] += count * weights[list[at]];
    }
    let [nearest, best] = [previous, previous < 0 ? -1 : shared[previous] / totals[previous]];
    for (let other = 0; other < groups; other++) {
      if (other === cluster || totals[other] === 0 || shared[other] / totals[other] <= best) continue;
      nearest = other;
      best = shared[other] / totals[other];
    }
    return [nearest, best / (runs * totals[cluster])];
  };

  const merges: Merge[] = [];
  const chain: number[] = [];
  while (merges.length < groups - 1) {
    if (chain.length === 0) chain.push(clusterOf[0]);
    const [last, previous] = [chain[chain.length - 1], chain[chain.length - 2] ?? -1];
    const [nearest, similarity] = nearestTo(last, previous);
    if (nearest !== previous) {
      chain.push(nearest);
      continue;
    }
    chain.length -= 2;
    const [kept, joined] = members[previous].length >= members[last].length ? [previous, last] : [last, previous];
    merges.push({ kept, joined, similarity, pairs: totals[kept] * totals[joined] });
    for (const group of members[joined]) {
      clusterOf[group] = kept;
      members[kept].push(group);
    }
    totals[kept] += totals[joined];
    [totals[joined], members[joined]] = [0, []];
  }
  return merges;
}

/** The clusters that remain of a tree when it is cut into `count`, each as its groups in the order of the leaves. */
export function cutTree(merges: readonly Merge[], count: number): number[][] {
  const groups = merges.length + 1;
  const clusters = Array.from({ length: groups }, (_, group) => [group]);
  const home = clusters.slice();
  for (const merge of merges.toSorted((a, b) => b.similarity - a.similarity).slice(0, Math.max(0, groups - count))) {
    const [kept, joined] = [home[merge.kept], home[merge.joined]];
    for (const group of joined.splice(0)) {
      kept.push(group);
      home[group] = kept;
    }
  }
  return clusters.filter(({ length }) => length > 0);
}
