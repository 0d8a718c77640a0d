// Longitudes and latitudes with a degree sign or a compass letter: 33.5S, W 70.25, 33°30'15"S.
import { invalid, show } from '../../../errors.js';

const PART = String.raw`(\d{1,3}(?:[.,]\d+)?)`;
const DEGREES = new RegExp(
  `^([NSEW+\u2212-])? ?${PART}(?:(?: ?[°º] ?|[ :])(?:${PART}(?:(?: ?['′’] ?|[ :])(?:${PART} ?(?:["″”]|'')?)?)?)?)? ?([NSEW])?$`,
  'i',
);

export function looksLikeDegrees(text: string): boolean {
  return /[°ºNSEW]/i.test(text) && text.length < 50 && DEGREES.test(text);
}

/** Reads text that `looksLikeDegrees`. Axis 0 is the longitude, and axis 1 the latitude. */
export function readDegrees(text: string, axis: number): number {
  const [, before = '', degrees, minutes, seconds, after = ''] = DEGREES.exec(text) ?? [];
  const parts = [degrees, minutes, seconds].filter(Boolean).map((part) => Number(part.replace(',', '.')));
  const value = parts.reduce((sum, part, i) => sum + part / 60 ** i, 0);
  const direction = (before + after).toUpperCase();
  const [name, letters, most] = axis === 0 ? ['longitude', 'EW', 360] : ['latitude', 'NS', 90];
  if (direction.length > 1)
    throw invalid(`${show(text)} has two directions. Keep either the sign or one letter.`);
  if (/[NSEW]/.test(direction) && !letters.includes(direction))
    throw invalid(`${show(text)} is not a ${name}. Check the order: the longitude comes first.`);
  const isWellFormed = parts.every(
    (part, i) => (i === 0 || part < 60) && (i === parts.length - 1 || Number.isInteger(part)),
  );
  if (!isWellFormed || value > most) throw invalid(`${show(text)} is not a valid ${name} in degrees.`);
  return /[SW\u2212-]/.test(direction) ? 0 - value : value;
}
