// The part of a line that a picture of tracks shows.
import type { Group, Key, KeyType, SegmentTree } from '../../index.js';
import { exceeds, type Frame, frameOf, frameWithin, summaryLimit } from './frame.js';

/** A range to draw, in one group or in all. */
export interface Stretch {
  begin: Key<KeyType>;
  end: Key<KeyType>;
  group: Group | undefined;
}

export interface Scale {
  /**
   * The frame is in offsets from `origin`. Doubles cannot tell wide keys apart, but they can tell such offsets apart.
   */
  frame: Frame;
  origin: bigint;
  /** The ends of the frame as keys. */
  begin: Key<KeyType>;
  end: Key<KeyType>;
  /** Whether outliers or open ends lie beyond the frame. */
  isCut: boolean;
}

/** The least and the greatest key. */
const LIMITS = {
  date: [-8_640_000_000_000_000n, 8_640_000_000_000_000n],
  bigint: [-(2n ** 127n), 2n ** 128n],
};

export function scaleOf(tree: SegmentTree<KeyType>, stretch: Stretch | undefined): Scale {
  const ends = stretch ? [stretch.begin, stretch.end] : [-Infinity, Infinity];
  // Only an open end depends on where the entries are.
  const summaries = ends.every((key) => Number.isFinite(Number(key)))
    ? []
    : tree
        .summarize({ group: stretch?.group, limit: summaryLimit(tree) })
        .filter(({ begin, end }) => begin <= ends[1] && end >= ends[0]);
  const origin =
    middleBigint(ends) ?? middleBigint(summaries.flatMap(({ begin, end }) => [begin, end])) ?? 0n;
  const offset = (key: Key<KeyType>): number => Number(typeof key === 'bigint' ? key - origin : key);
  const spans = summaries.map(({ begin, end, count }) => ({ low: offset(begin), high: offset(end), count }));
  const frame = stretch
    ? frameWithin({ low: offset(ends[0]), high: offset(ends[1]) }, spans)
    : frameOf(spans);
  const isCut = !stretch && exceeds(frame, spans);
  if (tree.key === 'number') return { frame, origin, begin: frame.low, end: frame.high, isCut };

  const [least, greatest] = LIMITS[tree.key];
  const [low, high] = [Math.floor(frame.low), Math.ceil(frame.high)]
    .map((whole) => origin + BigInt(whole))
    .map((key) => (key < least ? least : key > greatest ? greatest : key));
  const [begin, end] = [low, high].map((key) => (tree.key === 'date' ? new Date(Number(key)) : key));
  return { frame: { low: offset(low), high: offset(high) }, origin, begin, end, isCut };
}

function middleBigint(keys: Key<KeyType>[]): bigint | undefined {
  const wide = keys.filter((key) => typeof key === 'bigint').sort((a, b) => (a < b ? -1 : a > b ? 1 : 0));
  return wide.at(wide.length >> 1);
}
