/** `partwise/mpi`: one fit over the processes of an MPI job. */
export type { Communicator } from './communicator.js';
export { type MpiOptions, mpi } from './open-mpi.js';
