import fc from 'fast-check';

/**
 * Checks a property on `runs` seeded random cases. `RUNS` multiplies their number. A case that fails `fc.pre` does not
 * count and another is drawn, but the test fails if those that count are less than `leastShare` of all.
 */
export const forSeeds = (runs, check, leastShare = 0.01) =>
  fc.assert(fc.asyncProperty(fc.noShrink(fc.noBias(fc.integer({ min: 0, max: 1e6 }))), check), {
    numRuns: runs * Number(process.env.RUNS ?? 1),
    maxSkipsPerRun: 1 / leastShare - 1,
  });
