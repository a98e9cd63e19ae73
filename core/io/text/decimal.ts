const powersOfTen = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** a·b − fl(a·b), exactly (Dekker's product). */
function productError(a: number, b: number, product: number): number {
  const aScaled = 134217729 * a;
  const bScaled = 134217729 * b;
  const aHigh = aScaled - (aScaled - a);
  const bHigh = bScaled - (bScaled - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * (head · 10^tailDigits + tail) · 10^exponent, correctly rounded, from arithmetic on pairs of doubles.
 * NaN where the result is too near a tie between two doubles to tell.
 */
function scaleLong(head: number, tail: number, tailDigits: number, exponent: number): number {
  const shifted = head * powersOfTen[tailDigits];
  let high = shifted + tail;
  let low = tail - (high - shifted) + productError(head, powersOfTen[tailDigits], shifted);
  for (let left = Math.abs(exponent); left > 0; left -= 22) {
    const power = powersOfTen[Math.min(left, 22)];
    const next = exponent > 0 ? high * power : high / power;
    if (exponent > 0) low = low * power + productError(high, power, next);
    else low = (high - next * power - productError(next, power, next * power) + low) / power;
    high = next;
  }
  const margin = high * 2 ** -90;
  return high + (low + margin) === high + (low - margin) ? high + low : Number.NaN;
}

/**
 * Parses a plain decimal number at `start` into `target[index]`, to the same bits as `Number`, without making a string.
 * Returns the position after it, or −1 for anything that needs the general parser.
 */
export function scanDecimal(
  bytes: Uint8Array,
  start: number,
  mark: number,
  target: Float64Array,
  index: number,
): number {
  const { length } = bytes;
  const negative = start < length && bytes[start] === 45;
  const first = negative ? start + 1 : start;
  let position = first;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let markAt = -1;
  for (; position < length; position++) {
    const digit = bytes[position] - 48;
    if (digit >= 0 && digit <= 9) {
      if (head < 1e14) head = head * 10 + digit;
      else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
    } else if (digit === mark - 48 && markAt < 0) markAt = position;
    else break;
  }
  if (position - first === (markAt < 0 ? 0 : 1) || tailDigits > 14) return -1;
  let exponent = markAt < 0 ? 0 : markAt + 1 - position;
  if (position + 1 < length && (bytes[position] | 32) === 101) {
    const sign = bytes[++position];
    if (sign === 43 || sign === 45) position++;
    const digitsAt = position;
    let written = 0;
    while (position < length && bytes[position] >= 48 && bytes[position] <= 57)
      written = written * 10 + bytes[position++] - 48;
    if (position === digitsAt) return -1;
    exponent += sign === 45 ? -written : written;
  }
  let value: number;
  // Up to 15 digits and 10²² are exact doubles, so one operation rounds correctly.
  if (tailDigits === 0 && exponent <= 0 && exponent >= -22) value = head / powersOfTen[-exponent];
  else if (Math.abs(exponent) > 200) return -1;
  else value = scaleLong(head, tail, tailDigits, exponent);
  if (Number.isNaN(value)) return -1;
  target[index] = negative ? -value : value;
  return position;
}
