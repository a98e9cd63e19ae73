import { nmf } from 'partwise';

/** The best fit of rank 1 leaves the square of the smaller singular value, which is 1. */
export const leftOver = async (backend) =>
  (
    await nmf({ rank: 1 }).fit(
      [
        [2, 1],
        [1, 2],
      ],
      { backend },
    )
  ).objective;
