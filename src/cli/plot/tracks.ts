import { counted } from '../../formats/advice.js';
import type { Group, KeyType, SegmentTree } from '../../index.js';
import { place } from './frame.js';
import { type Scale, scaleOf, type Stretch } from './scale.js';
import { type Drawing, element, INK, rule, shorten, text, tickLabel, TOP } from './svg.js';
import { bigintTicks, dateTicks, fittingTicks, numberTicks, type Ticker } from './ticks.js';

const LEFT = 150;
const COLUMNS = 760;
const GAP = 10;
/** With more groups than this, only the largest get a track. */
const MAX_TRACKS = 30;
const LARGEST_SHOWN = 10;
/** With more groups than this, none gets a track: it takes a query for each to find the largest. */
const MAX_RANKED = 5000;

type Tree = SegmentTree<KeyType>;

interface Track {
  label: string;
  group: Group | undefined;
  size: number;
}

/** The coverage of a tree or a stretch of it that is not empty, in a track for each group. */
export function drawTracks(tree: Tree, stretch?: Stretch): Drawing {
  const sizeOf = (group: Group | undefined): number =>
    stretch
      ? tree.count(stretch.begin, stretch.end, { group })
      : (tree.summarize({ group, limit: 1 })[0]?.count ?? 0);
  const { tracks, notes } = chooseTracks(
    stretch?.group === undefined ? tree.groups() : [stretch.group],
    sizeOf,
    sizeOf(stretch?.group),
  );
  const scale = scaleOf(tree, stretch);
  const { frame, origin, isCut } = scale;

  const height = Math.round(Math.min(Math.max(600 / tracks.length, 30), 220));
  const bottom = TOP + tracks.length * (height + GAP) - GAP;
  const tickers: Record<KeyType, Ticker> = {
    number: numberTicks,
    date: dateTicks,
    bigint: bigintTicks.bind(undefined, origin),
  };
  const elements = fittingTicks(tickers[tree.key], frame, COLUMNS).flatMap(({ at, label }) => {
    const across = LEFT + place(frame, at) * COLUMNS;
    return [rule(across, TOP, across, bottom + 4), tickLabel(across, bottom + 18, label)];
  });
  tracks.forEach((track, i) => {
    elements.push(...drawTrack(track, coverage(tree, track, scale), TOP + i * (height + GAP), height));
  });

  const meaning = 'Height is the number of intervals that meet each pixel column.';
  notes.unshift(tree.key === 'date' ? `${meaning} Times are UTC.` : meaning);
  if (isCut) {
    const { begin, end } = tree.extent ?? {};
    const [from, to] = [begin, end].map((key) => (key instanceof Date ? key.toISOString() : String(key)));
    notes.push(`What lies beyond the frame is drawn on its edge: keys run from ${from} to ${to}.`);
  }
  return { elements, bottom: bottom + 24, notes };
}

function chooseTracks(
  groups: Group[],
  sizeOf: (group: Group) => number,
  size: number,
): { tracks: Track[]; notes: string[] } {
  const all = { label: 'all', group: undefined, size };
  if (groups.length > MAX_RANKED)
    return { tracks: [all], notes: [`The ${counted(groups.length, 'group')} share one track.`] };

  const tracks = groups
    .map((group) => ({ label: String(group), group, size: sizeOf(group) }))
    .filter((track) => track.size > 0);
  if (tracks.length > MAX_TRACKS) {
    return {
      tracks: [all, ...tracks.sort((a, b) => b.size - a.size).slice(0, LARGEST_SHOWN)],
      notes: [
        `Of ${counted(tracks.length, 'group')}, the ${LARGEST_SHOWN} largest have a track of their own.`,
      ],
    };
  }
  const { compare } = new Intl.Collator('en', { numeric: true });
  tracks.sort((a, b) => compare(a.label, b.label));
  // Entries without a group cannot be asked for by themselves.
  const grouped = tracks.reduce((sum, track) => sum + track.size, 0);
  return { tracks: grouped < size ? [all, ...tracks] : tracks, notes: [] };
}

/** The number of intervals that meet each column. Intervals of the track that lie outside the frame count on its edge. */
function coverage(tree: Tree, { group, size }: Track, { begin, end, isCut }: Scale): Float64Array {
  const columns = tree.histogram(begin, end, COLUMNS, { group }).count;
  const before = isCut ? tree.count(-Infinity, begin, { group, relation: 'within' }) : 0;
  const inside = tree.histogram(begin, end, 1, { group }).count[0];
  columns[0] += before;
  columns[COLUMNS - 1] += Math.max(size - before - inside, 0);
  return columns;
}

function drawTrack(
  { label, group, size }: Track,
  columns: Float64Array,
  top: number,
  height: number,
): string[] {
  const peak = Math.max(...columns);
  const base = top + height;
  let d = `M${LEFT} ${base}`;
  // Any coverage gets at least a pixel, so that a blank means that nothing is there.
  const heights = Array.from(columns, (value) => value && Math.max(Math.round((value / peak) * height), 1));
  for (let start = 0, end = 1; start < COLUMNS; start = end++) {
    while (heights[end] === heights[start]) end++;
    d += `V${base - heights[start]}h${end - start}`;
  }
  const digits = peak < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 };
  const middle = top + height / 2;
  const style = group === undefined ? 'italic' : 'normal';
  return [
    rule(LEFT, base + 0.5, LEFT + COLUMNS, base + 0.5),
    element('path', { d: `${d}V${base}z`, fill: INK }),
    text(LEFT - 10, middle - 2, shorten(label, 16), {
      'text-anchor': 'end',
      fill: '#111',
      'font-style': style,
    }),
    text(LEFT - 10, middle + 12, size.toLocaleString('en-US'), { 'text-anchor': 'end', 'font-size': 10 }),
    text(LEFT + COLUMNS + 6, top + 9, `max ${peak.toLocaleString('en-US', digits)}`, { 'font-size': 10 }),
  ];
}
