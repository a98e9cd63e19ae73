export { Consensus } from '../../../core/numeric/clustering/consensus.js';
export type { Lines } from '../../../core/numeric/linalg/cell-lists.js';
export type { PredictOptions } from '../../../optimizers/fit/predict.js';
export type { ConsensusOptions } from './by-consensus.js';
export * from './components.js';
export type { HeldOutOptions } from './held-out.js';
export { type ConsensusScore, type HeldOutScore, ParameterSearch, RankSelection, type SearchScore } from './results.js';
export { type SearchOptions, searchParameters } from './search.js';
export { type SelectRankOptions, selectRank } from './select-rank.js';
