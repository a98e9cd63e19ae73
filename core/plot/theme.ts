export const FONT = 'Helvetica, Arial, sans-serif';
export const [INK, MUTED, FAINT] = ['#1f2933', '#5f6b76', '#e4e7eb'];

/** Colours that stay apart under colour blindness, after Okabe and Ito (2008) and Tol (2021). */
export const SERIES = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#882255', '#999933'];

/** Evenly spaced colours, between which a value is interpolated in RGB. */
export const RAMPS = {
  light: ['#000000', '#ffffff'],
  amount: ['#f7fbff', '#c6dbef', '#6baed6', '#2171b5', '#08306b'],
  signed: ['#b2182b', '#ef8a62', '#f7f7f7', '#67a9cf', '#2166ac'],
} as const;

export type Ramp = keyof typeof RAMPS;

/** The colour of a missing cell, which is in no ramp. */
export const MISSING = '#e6b422';
