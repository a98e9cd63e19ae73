export { type ConvergencePlotOptions, plotConvergence } from '../../../optimizers/fit/plot-convergence.js';
export type { TermHistoryEntry } from '../../../optimizers/fit/term-history.js';
export { plotConsensus, plotRanks } from '../selection/plots.js';
export { type CodesPlotOptions, plotCodes } from './codes.js';
export { type ComponentsPlotOptions, plotComponents } from './components.js';
export { plotDataflow } from './dataflow.js';
