import fc from 'fast-check';

/** Checks a property on seeded random cases. `RUNS` multiplies their number. */
export const forSeeds = (runs, check) =>
  fc.assert(fc.asyncProperty(fc.noShrink(fc.noBias(fc.integer({ min: 0, max: 1e6 }))), check), {
    numRuns: runs * Number(process.env.RUNS ?? 1),
  });
