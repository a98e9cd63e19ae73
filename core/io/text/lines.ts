import { joinBytes } from '../common/bytes.js';
import { checkLimit } from '../common/limits.js';

/** The shortest text that reads back as the same double. */
export function formatNumber(value: number): string {
  if (Object.is(value, -0)) return '-0';
  return Math.abs(value) === Number.POSITIVE_INFINITY ? (value > 0 ? 'Inf' : '-Inf') : String(value);
}

/** Lines as UTF-8, joined in batches because a whole file can be longer than the longest string. */
export function encodeLines(lines: Iterable<string>): Uint8Array<ArrayBuffer> {
  const encoder = new TextEncoder();
  const batches: Uint8Array[] = [];
  let [batch, length] = ['', 0];
  for (const line of lines) {
    batch += `${line}\n`;
    if (batch.length < 1 << 16) continue;
    length += batch.length;
    checkLimit('bytes', length);
    batches.push(encoder.encode(batch));
    batch = '';
  }
  return joinBytes([...batches, encoder.encode(batch)]);
}
