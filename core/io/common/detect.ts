import { PartwiseError } from '../../base/errors.js';
import { hasSignature, unsignedAt, utf8 } from './bytes.js';
import { damaged } from './limits.js';

export type BinaryFormat = 'mat' | 'mat73' | 'hdf5' | 'npy' | 'npz';
export type TextFormat = 'market' | 'gml' | 'edges' | 'table';

const unpack = 'Unpack it first, or compress it with gzip.';

/** Files that people have, and what to do with each. */
const foreign: readonly (readonly [signature: string, what: string])[] = [
  ['\xd0\xcf\x11\xe0', 'an Excel workbook. Save the sheet as CSV.'],
  ['PAR1\x15', 'a Parquet file. Export it as CSV or npy.'],
  ['\xfd7zXZ', `compressed with xz. ${unpack}`],
  ['BZh91AY', `compressed with bzip2. ${unpack}`],
  ['\x28\xb5\x2f\xfd', `compressed with zstd. ${unpack}`],
  ['X\n\0\0', 'a file of R. Export it with write.csv or Matrix::writeMM.'],
  ['RDX3\nX', 'a file of R. Export it with write.csv or Matrix::writeMM.'],
  ['# Created by Octave', "in Octave's text format. Save it with '-v7'."],
  ['version https://git-lfs', 'a Git LFS pointer, not the data. Run `git lfs pull`.'],
];

/** MAT v4 has no signature: five small integers, the last of them the length of the name that follows. */
function isMat4(bytes: Uint8Array, littleEndian: boolean): boolean {
  if (bytes.length < 22) return false;
  const [type, imaginary, nameLength] = [0, 12, 16].map((start) => unsignedAt(bytes, start, 4, littleEndian));
  return type < 5000 && imaginary < 2 && nameLength > 1 && nameLength <= 64 && bytes[19 + nameLength] === 0;
}

/** The binary format that the content shows, or nothing for what may be text. */
export function detectBinary(bytes: Uint8Array): BinaryFormat | undefined {
  if (bytes.length === 0) throw new PartwiseError('file', 'it is empty. Check that the right file was saved in full.');
  if (hasSignature(bytes, '\x93NUMPY')) return 'npy';
  if (hasSignature(bytes, 'PK\x03\x04') || hasSignature(bytes, 'PK\x05\x06')) return 'npz';
  if (hasSignature(bytes, '\0\x01IM', 124) || hasSignature(bytes, '\x01\0MI', 124)) return 'mat';
  // HDF5 starts at 0, or after a user block of 512 bytes times a power of two.
  for (let start = 0; start < bytes.length; start = Math.max(2 * start, 512)) {
    if (hasSignature(bytes, '\x89HDF\r\n\x1a\n', start)) return hasSignature(bytes, 'MATLAB 7') ? 'mat73' : 'hdf5';
  }
  if (/^MATLAB \d\.\d MAT-file/.test(utf8(bytes.subarray(0, 20)))) throw damaged('its MAT header is incomplete');
  if (hasSignature(bytes, 'ustar', 257) && bytes[99] === 0)
    throw new PartwiseError(
      'unsupported',
      'it is a tar archive. Unpack it, and name the file or the 10x folder in it.',
    );
  const what = foreign.find(([signature]) => hasSignature(bytes, signature))?.[1];
  if (what) throw new PartwiseError('unsupported', `it is ${what}`);
  if (isMat4(bytes, true) || isMat4(bytes, false)) {
    throw new PartwiseError('unsupported', "it is a MAT v4 file. Load it in MATLAB or Octave and save it with '-v7'.");
  }
  return undefined;
}

/** Only an edge list needs its name or the user's word: its content is that of a table. */
export function detectText(text: Uint8Array, name: string, format: 'table' | 'edges' | undefined): TextFormat {
  const start = utf8(text.subarray(0, 16384)).trimStart();
  if (/^%%?MatrixMarket/i.test(start)) return 'market';
  if (/(^|[\s"])graph\s*\[/i.test(start.replace(/"[^"]*"|#.*/g, ' '))) return 'gml';
  if (/^<(!doctype|html|\?xml)/i.test(start)) {
    throw new PartwiseError(
      'unsupported',
      'it is a web page or XML, not a matrix. If it was downloaded, get the raw file.',
    );
  }
  if (format) return format;
  if (/\.(mtx|mat|npy|npz|h5|hdf5|gml)$/i.test(name)) {
    const seen = `it does not start as a ${name.slice(name.lastIndexOf('.'))} file does`;
    throw new PartwiseError('file', `${seen}. If it is plain text, give { format: 'table' } or { format: 'edges' }.`);
  }
  return /\.(edges?|edgelist|el|ncol)(\.(txt|csv|tsv))?$/i.test(name) ? 'edges' : 'table';
}
