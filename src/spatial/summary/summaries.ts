// Checks the arguments of the queries that add entries up, and runs them.
import { invalid } from '../../errors.js';
import { visitInBulk } from '../../rtree/summary/bulk-visit.js';
import { GridWalk } from '../../rtree/summary/grid.js';
import { HistogramWalk } from '../../rtree/summary/histogram.js';
import { tallyFor } from '../../rtree/summary/tally.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { checkOptions } from '../../util/validate.js';
import { type GroupFilter, parseFlag, parseGroup, parseQuery } from '../arguments.js';
import type { Searcher } from '../searcher.js';
import type { Shape } from '../shape.js';
import { binsOf, parseCounts, partsOf } from './edges.js';
import type { Aggregate, Grid, Histogram } from './types.js';

export function aggregateIn(searcher: Searcher, values: unknown[], query: unknown): Aggregate {
  const { shape, forest } = searcher.set;
  const filter = parseQuery(query);
  const range = shape.parseRange(values);
  return searcher.read(() => {
    const tally = tallyFor(forest, 1);
    visitInBulk(forest, searcher.rangeQuery(range, filter), filter.limit, (node, first, end) =>
      tally.add(0, node, first, end),
    );
    const { count, sum, min, max } = tally.totals();
    return { count: count[0], sum: sum[0], min: min[0], max: max[0] };
  });
}

export function histogramOf(
  searcher: Searcher,
  values: unknown[],
  count: unknown,
  options: unknown,
): Histogram {
  const { shape, forest } = searcher.set;
  const range = parseDividedRange(shape, values, 1);
  const bins = binsOf(range[0], range[1], parseCounts({ bins: count })[0]);
  const { group: given, approximate } = parseBinOptions(options);
  // Bins are half-open, so a range of no length is empty even with closed bounds.
  const group = range[0] === range[1] ? [] : given;
  return searcher.read(() =>
    new HistogramWalk(forest, searcher.rangeQuery(range, { group }), bins, approximate).run(),
  );
}

export function gridOf(
  searcher: Searcher,
  values: unknown[],
  counts: { columns: unknown; rows: unknown },
  options: unknown,
): Grid {
  const { shape, forest } = searcher.set;
  const range = parseDividedRange(shape, values, 2) as number[];
  const [columns, rows] = parseCounts(counts).map((count, axis) =>
    partsOf(range[axis], range[shape.axes.length + axis], count),
  );
  const { group, approximate } = parseBinOptions(options);
  const cells = { columns, rows, approximate, closed: shape.closed };
  return searcher.read(() => new GridWalk(forest, searcher.rangeQuery(range, { group }), cells).run());
}

/** Parses a range whose first `divided` axes will be cut into equal parts. */
function parseDividedRange(shape: Shape, values: unknown[], divided: number): Coordinate[] {
  const range = shape.parseRange(values);
  range.forEach((key, i) => {
    if (i % shape.axes.length < divided && (key === Infinity || key === -Infinity))
      throw invalid(`${shape.names[i]} must be finite, because an open range has no equal parts.`);
  });
  return range;
}

function parseBinOptions(options: unknown): { group: GroupFilter; approximate: boolean } {
  const { group, approximate } = checkOptions(options, ['group', 'approximate']);
  return { group: parseGroup(group), approximate: parseFlag(approximate, 'approximate', false) };
}
