import { describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { Consensus } from '../../../core/numeric/clustering/consensus.js';
import { countingAxis } from '../../../core/plot/lines.js';
import { Plot, type PlotOptions, readPlotOptions, titled } from '../../../core/plot/plot.js';
import { evenColumns, tilesSpec } from '../../../core/plot/rasters.js';
import { MUTED, SERIES } from '../../../core/plot/theme.js';
import { quantity, renderSpec, VALUE_LABELS } from '../../../core/plot/vega.js';
import { RankSelection } from './results.js';

/** The most samples that are drawn, of one matrix and of each of several. */
const [MOST_ALONE, MOST_AMONG_OTHERS] = [320, 160];

function captionedMatrices(source: unknown): { consensus: Consensus; caption: string }[] {
  if (source instanceof Consensus)
    return [{ consensus: source, caption: `cophenetic correlation ${source.cophenetic.toFixed(3)}` }];
  if (source instanceof RankSelection && source.by === 'consensus')
    return source.scores.map(({ rank, consensus }) => ({
      consensus,
      caption: `rank ${rank}${rank === source.rank ? ' (chosen)' : ''}`,
    }));
  const seen =
    source instanceof RankSelection
      ? 'a selection by held-out cells, which has none. Use plotRanks'
      : describeValue(source);
  throw new PartwiseError(
    'value',
    `plotConsensus takes a consensus, or the result of selectRank by 'consensus', but got ${seen}.`,
  );
}

/** A consensus matrix, or one for each rank of a selection, with the samples ordered so that clusters form blocks. */
export function plotConsensus(source: Consensus | RankSelection, options: PlotOptions = {}): Plot {
  const { title, width } = readPlotOptions('plotConsensus', options, [], { title: 'Consensus', width: 560 });
  const matrices = captionedMatrices(source);
  const samples = matrices[0].consensus.order.length;
  const shown = Math.min(samples, matrices.length > 1 ? MOST_AMONG_OTHERS : MOST_ALONE);
  const remark = `${shown < samples ? `${shown} evenly spaced of ` : ''}${samples} samples on both axes, in the order of their clusters`;
  return new Plot('consensus', async () => {
    const tiles = matrices.map(({ consensus, caption }) => ({
      caption,
      cells: consensus.matrix(
        Array.from({ length: shown }, (_, at) => consensus.order[Math.floor(((at + 0.5) * samples) / shown)]),
      ),
    }));
    const columns = evenColumns(tiles.length, 4);
    const spec = await tilesSpec(tiles, {
      columns,
      width,
      ramp: 'amount',
      legend: ['share of runs', 'in one cluster'],
    });
    return renderSpec({ ...titled(title, remark), ...spec });
  });
}

/** The scores of the ranks that `selectRank` tried, with its choice marked. */
export function plotRanks(selection: RankSelection, options: PlotOptions = {}): Plot {
  const { title, width } = readPlotOptions('plotRanks', options, [], { title: 'Choice of the rank', width: 420 });
  if (!(selection instanceof RankSelection))
    throw new PartwiseError('value', `plotRanks takes the result of selectRank, but got ${describeValue(selection)}.`);
  const values = selection.scores.flatMap(({ rank, ...score }) => {
    if ('error' in score) {
      const { error, standardError } = score;
      return [{ rank, score: 'error', value: error, low: error - standardError, high: error + standardError }];
    }
    const named = {
      'cophenetic correlation': score.cophenetic,
      dispersion: score.dispersion,
      stability: score.stability,
    };
    return Object.entries(named).map(([name, value]) => ({ rank, score: name, value }));
  });
  const isHeldOut = selection.by === 'heldOut';
  const ranks = selection.scores.map(({ rank }) => rank);
  const span = ranks[ranks.length - 1] - ranks[0];
  const x = quantity('rank', {
    scale: { zero: false, nice: false, padding: 16 },
    axis: {
      ...countingAxis('rank', span),
      ...(ranks.length <= 16 ? { values: ranks, tickCount: undefined, tickMinStep: undefined } : {}),
    },
  });
  const yAxis = {
    title: isHeldOut ? 'mean loss of a held-out cell' : 'agreement between runs',
    labelExpr: VALUE_LABELS,
    tickCount: 6,
  };
  const y = (field: string) => quantity(field, { scale: { zero: false, padding: 8 }, axis: yAxis });
  const color = {
    field: 'score',
    type: 'nominal',
    scale: { range: SERIES },
    legend: isHeldOut ? null : { title: null },
  };
  const chosen = { data: { values: [{ rank: selection.rank }] } };
  const spec = {
    ...titled(
      title,
      isHeldOut ? 'Lower is better. The bars are one standard error' : 'At 1, all runs find the same clusters',
    ),
    width,
    height: Math.round(Math.min(360, 0.55 * width)),
    data: { values },
    layer: [
      { ...chosen, mark: { type: 'rule', color: MUTED, strokeDash: [4, 3] }, encoding: { x } },
      {
        ...chosen,
        mark: { type: 'text', color: MUTED, baseline: 'bottom', y: -3, text: `chosen: ${selection.rank}` },
        encoding: { x },
      },
      ...(isHeldOut
        ? [{ mark: { type: 'rule', strokeWidth: 1.5 }, encoding: { x, y: y('low'), y2: { field: 'high' }, color } }]
        : []),
      { mark: { type: 'line', strokeWidth: 1.8, point: { size: 36 } }, encoding: { x, y: y('value'), color } },
    ],
  };
  return new Plot('ranks', () => renderSpec(spec));
}
