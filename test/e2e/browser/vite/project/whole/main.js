// Keeps every export in the bundle.
import * as partwise from 'partwise';

globalThis.partwise = partwise;
