/** A box in a graph without cycles. Its inputs are the positions of earlier boxes. */
export interface Sized {
  readonly width: number;
  readonly inputs: readonly number[];
}

/** A box, or a point where a long edge passes a row. `x` is its middle. */
export interface Place {
  readonly row: number;
  x: number;
}

interface Stop extends Place {
  readonly width: number;
  readonly above: Stop[];
  readonly below: Stop[];
}

export interface Layered {
  readonly places: readonly Place[];
  /** For each edge, a place in each row from its source to its target. */
  readonly edges: readonly (readonly Place[])[];
  readonly width: number;
  readonly rows: number;
}

const [GAP, PASSES] = [12, 12];
const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Each box lies just above its first user, which keeps edges short. One with no user lies just below its inputs. */
function rowsOf(boxes: readonly Sized[]): number[] {
  const rows: number[] = [];
  for (const { inputs } of boxes) rows.push(Math.max(-1, ...inputs.map((input) => rows[input])) + 1);
  const latest = boxes.map(() => Infinity);
  for (let at = boxes.length - 1; at >= 0; at--) {
    if (latest[at] < Infinity) rows[at] = latest[at];
    for (const input of boxes[at].inputs) latest[input] = Math.min(latest[input], rows[at] - 1);
  }
  return rows;
}

/** Sorts a row by where its stops want to be, and puts them as near to that as they can without overlap. */
function settle(row: Stop[], wanted: (stop: Stop) => number): void {
  const wishes = new Map(row.map((stop) => [stop, wanted(stop)]));
  row.sort((a, b) => (wishes.get(a) as number) - (wishes.get(b) as number));
  // Less the room that the stops to its left take, the places must rise: an isotonic regression, by pooling.
  let edge = 0;
  const offsets = row.map(({ width }) => {
    edge += width + GAP;
    return edge - GAP - width / 2;
  });
  const pools: number[][] = [];
  for (const [at, stop] of row.entries()) {
    let pool = [(wishes.get(stop) as number) - offsets[at]];
    while (pools.length > 0 && mean(pools[pools.length - 1]) > mean(pool))
      pool = [...(pools.pop() as number[]), ...pool];
    pools.push(pool);
  }
  for (const [at, shift] of pools.flatMap((pool) => pool.fill(mean(pool))).entries()) row[at].x = shift + offsets[at];
}

/** Lays a graph out in rows, with its edges pointing down (Sugiyama, Tagawa and Toda, 1981). */
export function layered(boxes: readonly Sized[]): Layered {
  const rowOf = rowsOf(boxes);
  const rows = Array.from({ length: Math.max(...rowOf) + 1 }, (): Stop[] => []);
  const add = (row: number, width: number): Stop => {
    const stop = { row, width, x: rows[row].length, above: [], below: [] };
    rows[row].push(stop);
    return stop;
  };
  const places = boxes.map(({ width }, at) => add(rowOf[at], width));
  // The long edges from one box share their way down.
  const trunks = places.map((place) => [place]);
  const link = (upper: Stop, lower: Stop): Stop => {
    upper.below.push(lower);
    lower.above.push(upper);
    return lower;
  };
  const edges = boxes.flatMap(({ inputs }, at) =>
    inputs.map((input) => {
      const [trunk, length] = [trunks[input], rowOf[at] - rowOf[input]];
      while (trunk.length < length) trunk.push(link(trunk[trunk.length - 1], add(rowOf[input] + trunk.length, 0)));
      return [...trunk.slice(0, length), link(trunk[length - 1], places[at])];
    }),
  );
  const towards = (near: readonly Stop[], stop: Stop): number =>
    mean((near.length > 0 ? near : [stop]).map(({ x }) => x));
  for (let pass = 0; pass < PASSES; pass++) {
    for (const row of rows) settle(row, (stop) => towards(stop.above, stop));
    for (const row of rows.toReversed()) settle(row, (stop) => towards(stop.below, stop));
  }
  for (const row of [...rows, ...rows]) settle(row, (stop) => towards([...stop.above, ...stop.below], stop));
  const stops = rows.flat();
  const left = Math.min(...stops.map(({ x, width }) => x - width / 2));
  for (const stop of stops) stop.x -= left;
  return { places, edges, width: Math.max(...stops.map(({ x, width }) => x + width / 2)), rows: rows.length };
}
