// Two copies of the library in one process.
const [first, second] = await Promise.all(
  ['a', 'b'].map((copy) => import(`../../../dist/core/runtime/parallel/mpi/open-mpi.js?${copy}`)),
);
await first.mpi();
await second.mpi().catch(({ code, message }) => console.log(code, message));
