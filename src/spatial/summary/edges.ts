// Where the edges of equal bins and cells lie.
import { invalid, show, SpanliteError } from '../../errors.js';
import { WIDE_LINE } from '../../rtree/spaces.js';
import { type Bins, Parts, WideBins } from '../../rtree/summary/parts.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { KEYS } from '../keys.js';

const MAX_CELLS = 1e6;

/** Checks the number of bins, or the numbers of columns and rows, and returns them. */
export function parseCounts(counts: Record<string, unknown>): number[] {
  const numbers = Object.entries(counts).map(([name, count]) => {
    if (typeof count === 'number' && count >= 1 && Math.floor(count) === count) return count;
    throw invalid(`${name} must be a whole number from 1, not ${show(count)}.`);
  });
  if (numbers.reduce((cells, count) => cells * count) <= MAX_CELLS) return numbers;
  throw new SpanliteError(
    'LIMIT',
    `${Object.keys(counts).join(' × ')} is ${numbers.join(' × ')}, and the limit is ${MAX_CELLS}. Ask for the range in pieces.`,
  );
}

/** Both ends must be finite. */
export function binsOf(begin: Coordinate, end: Coordinate, count: number): Bins {
  if (typeof begin === 'bigint' && typeof end === 'bigint') return wideBinsOf(begin, end, count);
  return partsOf(Number(begin), Number(end), count);
}

/** Edge `i` is `begin + (end - begin) * i / count`, which is the double that a reader expects, such as 0.3. */
export function partsOf(begin: number, end: number, count: number): Parts {
  // Scaling by a power of two avoids overflow and loses nothing.
  const scale = Number.isFinite((end - begin) * count) ? 1 : 2 ** 32;
  const length = end / scale - begin / scale;
  const edges = new Float64Array(count + 1);
  edges[0] = begin;
  for (let i = 1; i < count; i++) edges[i] = Math.min((begin / scale + (length * i) / count) * scale, end);
  edges[count] = end;
  return new Parts(edges);
}

function wideBinsOf(begin: bigint, end: bigint, count: number): Bins {
  const { limbs } = WIDE_LINE;
  const edges = new Float64Array((count + 1) * limbs);
  const divisor = BigInt(count);
  for (let at = 0, scaled = 0n; at < edges.length; at += limbs, scaled += end - begin) {
    KEYS.bigint.write(edges, at, begin + scaled / divisor);
    // An edge between two keys lies above the lower key, and below an excluded end, which is stored at the half.
    if (scaled % divisor !== 0n) edges[at + limbs - 1] += 0.25;
  }
  return new WideBins(edges);
}
