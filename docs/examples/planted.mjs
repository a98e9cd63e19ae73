// Small images that are made of known parts, and the means to compare a fit with them.
import { DenseMatrix } from 'partwise';

const SIDE = 9;
const shapes = [
  (y, x) => Math.abs(y - 4) + Math.abs(x - 4) === 4,
  (y, x) => y === 4 || x === 4,
  (y, x) => y === x || y + x === 8,
  (y, x) => Math.max(Math.abs(y - 4), Math.abs(x - 4)) === 2,
  (y) => y === 0 || y === 8,
  (_, x) => x === 0 || x === 8,
];

/** Park and Miller's generator: uniform on (0, 1), and the same on every run. */
export function uniformSource(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** Each image shows the shape of its cluster, faint traces of a few others, and noise. */
export function plantedImages(count) {
  const uniform = uniformSource(2024);
  const parts = DenseMatrix.from(shapes.length, SIDE ** 2, (part, pixel) =>
    Number(shapes[part](Math.floor(pixel / SIDE), pixel % SIDE)),
  );
  const labels = Array.from({ length: count }, (_, i) => i % shapes.length);
  const codes = labels.map((label) =>
    shapes.map((_, part) => (part === label ? 0.6 + 0.4 * uniform() : 0.4 * uniform() ** 8)),
  );
  const samples = DenseMatrix.from(count, parts.columns, (i, pixel) =>
    codes[i].reduce((sum, code, part) => sum + code * parts.get(part, pixel), 0.4 * uniform() ** 8),
  );
  return { samples, parts, labels };
}

const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);
const cosine = (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0;
const rowsOf = (matrix) => Array.from({ length: matrix.rows }, (_, i) => matrix.row(i));

/** For each planted part, the component that is most like it. */
export function matchParts(parts, components) {
  return rowsOf(parts).map((part) =>
    rowsOf(components)
      .map((found) => ({ part, found, cosine: cosine(part, found) }))
      .reduce((best, match) => (match.cosine > best.cosine ? match : best)),
  );
}

/** The images side by side, each scaled to its own brightest pixel. */
export function drawImages(images) {
  const shades = '·░▒▓█';
  const line = (image, y) => {
    const brightest = Math.max(...image) || 1;
    const pixels = image.subarray(y * SIDE, (y + 1) * SIDE);
    return Array.from(pixels, (pixel) => shades[Math.round((4 * pixel) / brightest)]).join('');
  };
  return Array.from({ length: SIDE }, (_, y) => `  ${images.map((image) => line(image, y)).join('   ')}`).join('\n');
}
