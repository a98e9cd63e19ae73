/** `partwise/mpi`: one fit over the ranks of an MPI job. */
export type { Communicator } from './communicator.js';
export { type MpiOptions, mpi } from './open-mpi.js';
