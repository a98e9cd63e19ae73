// What the package must never do. It shows that the check of a bundle can fail.
import { readFile } from 'node:fs/promises';

globalThis.readFile = readFile;
