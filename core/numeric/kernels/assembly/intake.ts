// Passes over arrays from outside an engine, whatever the precision of the module.

/** Do `count` float64 values, a multiple of four, all lie in an interval? NaN does not. */
export function isWithin(values: usize, count: usize, low: f64, high: f64): bool {
  const lows = f64x2.splat(low), highs = f64x2.splat(high);
  let inside = i32x4.splat(-1);
  for (let at = values; at < values + count * 8; at += 32) {
    const first = v128.load(at), second = v128.load(at, 16);
    inside = v128.and(inside, v128.and(
      v128.and(f64x2.ge(first, lows), f64x2.le(first, highs)),
      v128.and(f64x2.ge(second, lows), f64x2.le(second, highs)),
    ));
  }
  return i64x2.all_true(inside);
}

/** Adds `bytes` bytes of values to as many, in whole vectors. */
export function addValues(out: usize, other: usize, bytes: usize, single: bool): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const a = v128.load(out + at), b = v128.load(other + at);
    v128.store(out + at, single ? f32x4.add(a, b) : f64x2.add(a, b));
  }
}

/** The cell of `counters` that belongs to the owner of the column at an address. */
@inline function counterOf(column: usize, owners: usize, counters: usize): usize {
  return counters + <usize>load<u32>(owners + <usize>load<u32>(column) * 4) * 4;
}

/** Adds each of `count` entries to the counter of its column's owner. */
export function countOwners(columns: usize, count: usize, owners: usize, counters: usize): void {
  for (let at = columns; at < columns + count * 4; at += 4) {
    const counter = counterOf(at, owners, counters);
    store<u32>(counter, load<u32>(counter) + 1);
  }
}

/** Moves the owner's cursor on, and returns the address that it pointed to. */
@inline function advance(column: usize, owners: usize, cursors: usize, bytes: u32): usize {
  const cursor = counterOf(column, owners, cursors);
  const to = load<u32>(cursor);
  store<u32>(cursor, to + bytes);
  return <usize>to;
}

/** Writes the place of each entry's column at its owner's cursor. */
export function scatterPositions(columns: usize, count: usize, owners: usize, cursors: usize, places: usize): void {
  for (let at = columns; at < columns + count * 4; at += 4) {
    store<u32>(advance(at, owners, cursors, 4), load<u32>(places + <usize>load<u32>(at) * 4));
  }
}

/** Writes each entry's float64 value at its owner's cursor, as float32 if `single`. */
export function scatterValues(columns: usize, count: usize, owners: usize, cursors: usize, values: usize, single: bool): void {
  for (let entry: usize = 0; entry < count; entry++) {
    const to = advance(columns + entry * 4, owners, cursors, single ? 4 : 8);
    const value = load<f64>(values + entry * 8);
    if (single) store<f32>(to, <f32>value);
    else store<f64>(to, value);
  }
}
