import { DenseMatrix } from 'partwise';

/** Features of square images, one in each row of X. */
const sideOf = (X) => Math.round(Math.sqrt(X.columns));

const ring = [
  [-1, -1],
  [-1, 0],
  [-1, 1],
  [0, 1],
  [1, 1],
  [1, 0],
  [1, -1],
  [0, -1],
];
const bitsOf = (code) => ring.map((_, bit) => (code >> bit) & 1);
/** The 58 patterns with at most two changes around the ring have a bin each, and the others share the last. */
const uniform = Array.from({ length: 256 }, (_, code) => code).filter(
  (code) => bitsOf(code).filter((bit, at, bits) => bit !== bits[(at + 1) % 8]).length <= 2,
);
const binOf = Array.from({ length: 256 }, (_, code) => (uniform.includes(code) ? uniform.indexOf(code) : 58));

/** Histograms of uniform local binary patterns (Ojala, Pietikäinen and Mäenpää, 2002): 59 bins for each cell × cell block. */
export function localBinaryPatterns(X, cell = sideOf(X)) {
  const side = sideOf(X);
  const cells = Math.ceil(side / cell);
  const features = new DenseMatrix(X.rows, 59 * cells ** 2);
  for (let sample = 0; sample < X.rows; sample++) {
    const [image, counts] = [X.row(sample), features.row(sample)];
    for (let i = 1; i < side - 1; i++) {
      for (let j = 1; j < side - 1; j++) {
        const code = ring.reduce(
          (sum, [a, b], bit) => sum + (Number(image[(i + a) * side + j + b] >= image[i * side + j]) << bit),
          0,
        );
        counts[59 * (Math.floor(i / cell) * cells + Math.floor(j / cell)) + binOf[code]]++;
      }
    }
  }
  return features;
}

/** The magnitudes of Gabor filters with a bandwidth of one octave, at each pixel and orientation. Borders are mirrored. */
export function gaborMagnitudes(X, wavelength = 4, orientations = 4) {
  const side = sideOf(X);
  const sigma = (3 * wavelength * Math.sqrt(Math.LN2 / 2)) / Math.PI;
  const reach = Math.ceil(3 * sigma);
  const mirrored = (at) => (at < 0 ? -at - 1 : at >= side ? 2 * side - at - 1 : at);
  // A round envelope separates into two passes. Each filters the rows and transposes.
  const pass = ([real, imaginary], frequency) => {
    const out = [new Float64Array(X.columns), new Float64Array(X.columns)];
    for (let t = -reach; t <= reach; t++) {
      const envelope = Math.exp(-(t * t) / (2 * sigma ** 2));
      const [cosine, sine] = [envelope * Math.cos(frequency * t), envelope * Math.sin(frequency * t)];
      for (let i = 0; i < side; i++) {
        for (let j = 0; j < side; j++) {
          const from = i * side + mirrored(j + t);
          out[0][j * side + i] += cosine * real[from] - sine * imaginary[from];
          out[1][j * side + i] += sine * real[from] + cosine * imaginary[from];
        }
      }
    }
    return out;
  };
  const features = new DenseMatrix(X.rows, orientations * X.columns);
  for (let sample = 0; sample < X.rows; sample++) {
    for (let turn = 0; turn < orientations; turn++) {
      const angle = (Math.PI * turn) / orientations;
      const frequencies = [Math.cos(angle), Math.sin(angle)].map((share) => (2 * Math.PI * share) / wavelength);
      const [real, imaginary] = frequencies.reduce(pass, [X.row(sample), new Float64Array(X.columns)]);
      features.row(sample).set(
        real.map((value, cell) => Math.hypot(value, imaginary[cell])),
        turn * X.columns,
      );
    }
  }
  return features;
}
