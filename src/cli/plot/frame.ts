/** The stretch of one axis that a picture shows. Both ends are finite, and `low < high`. */
export interface Frame {
  low: number;
  high: number;
}

/** Where a summary box lies on one axis, and how many entries it stands for. */
export interface Span extends Frame {
  count: number;
}

/** One axis of a map. */
export interface Axis {
  spans: Span[];
  frame: Frame;
  pixels: number;
}

/** Up to this size, an index is drawn from each entry's own box. */
export const EXACT_ENTRIES = 200_000;
const MAX_SUMMARIES = 100_000;
/** With more boxes than this for each leaf, `summarize` would have to read the leaves. */
const SUMMARIES_PER_LEAF = 1.3;

/**
 * Leave out the `tail` at each side. An end is an outlier if it lies more than `reach` widths away from what remains.
 */
const FENCES = [
  { tail: 0.01, reach: 1.5 },
  { tail: 0.25, reach: 1000 },
];
/** A narrower frame, relative to its distance from zero, has too few doubles in it for pixels and ticks. */
const NARROWEST = 2 ** -48;

/** The `limit` for `summarize`. */
export function summaryLimit({ size, leafCount }: { size: number; leafCount: number }): number {
  if (size <= EXACT_ENTRIES) return size;
  // While a build is pending there are no leaves.
  return Math.min(Math.ceil(leafCount * SUMMARIES_PER_LEAF) || Infinity, MAX_SUMMARIES);
}

/** Frames all finite ends except the outliers, which would squeeze the rest into a few pixels. */
export function frameOf(spans: Span[]): Frame {
  const ends = Float64Array.from(
    spans.flatMap(({ low, high }) => [low, high]).filter(Number.isFinite),
  ).sort();
  if (ends.length === 0) return { low: -1, high: 1 };
  let [least, most] = [-Infinity, Infinity];
  for (const { tail, reach } of FENCES) {
    const skipped = Math.floor(ends.length * tail);
    const bulk = { low: ends[skipped], high: ends[ends.length - 1 - skipped] };
    if (isPoint(bulk)) continue;
    least = Math.max(least, bulk.low - reach * (bulk.high - bulk.low));
    most = Math.min(most, bulk.high + reach * (bulk.high - bulk.low));
  }
  const kept = ends.filter((end) => end >= least && end <= most);
  const frame = { low: kept[0], high: kept[kept.length - 1] };
  // The margin shows whether an entry ends at the last key or continues.
  return widen(frame, isPoint(frame) ? Math.max(1, Math.abs(frame.low) * 1e-12) : halfWidth(frame) / 25);
}

/** Frames the stretch that was asked for. An open end stops where the spans do. */
export function frameWithin({ low, high }: Frame, spans: Span[]): Frame {
  const ends = spans.map((span) => ({
    low: Math.max(span.low, low),
    high: Math.min(span.high, high),
    count: 1,
  }));
  const whole = frameOf(ends.length > 0 ? ends : [{ low, high, count: 1 }]);
  const frame = {
    low: Number.isFinite(low) ? low : whole.low,
    high: Number.isFinite(high) ? high : whole.high,
  };
  return isPoint(frame) ? frameOf([{ low: frame.low, high: frame.low, count: 1 }]) : frame;
}

export function widen({ low, high }: Frame, margin: number): Frame {
  return { low: Math.max(low - margin, -Number.MAX_VALUE), high: Math.min(high + margin, Number.MAX_VALUE) };
}

/** The whole width can overflow. */
export function halfWidth({ low, high }: Frame): number {
  return high / 2 - low / 2;
}

/** From 0 at the frame's low end to 1 at its high end. What lies beyond is put on the edge. */
export function place(frame: Frame, value: number): number {
  return Math.min(Math.max(halfWidth({ low: frame.low, high: value }) / halfWidth(frame), 0), 1);
}

/** The first of the frame's equal cells that the span meets, and the one after the last. */
export function gridCellsOf(frame: Frame, { low, high }: Frame, cells: number): [number, number] {
  const first = Math.min(Math.floor(place(frame, low) * cells), cells - 1);
  return [first, Math.max(Math.ceil(place(frame, high) * cells), first + 1)];
}

export function exceeds(frame: Frame, spans: Span[]): boolean {
  return spans.some(({ low, high }) => low < frame.low || high > frame.high);
}

function isPoint(frame: Frame): boolean {
  return halfWidth(frame) <= Math.max(Math.abs(frame.low) * NARROWEST, 1e-300);
}
