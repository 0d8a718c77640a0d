import type { Metric } from '../../rtree/query/nearest.js';
import { streamPlaces } from '../../rtree/query/stream.js';
import type { Coordinate, EntryRow } from '../../storage/tables/entry-table.js';
import { type Filter, parseQuery } from '../arguments.js';
import { EntryIndex } from '../entry-index.js';
import { overlappingIds } from '../pairs.js';
import type { Entry, IdOf, JoinOptions, Neighbor, Requirements } from '../types.js';

/** What `RectangleSet` and `BoxSet` share. They differ only in how a call takes its coordinates. */
export abstract class BoxIndex<
  Box extends object,
  Data,
  R extends Requirements = Requirements,
  BoxInput = Box,
> extends EntryIndex<Box, Data, R, BoxInput> {
  /**
   * Yields each pair of different entries that overlap, once and with the lesser id first.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall');
   * set.insert(3, 0, 6, 3, 'bar');
   * [...set.overlappingPairs()]; // => [['bar', 'hall']]
   * ```
   */
  overlappingPairs(options?: JoinOptions): Generator<[IdOf<R>, IdOf<R>], void, undefined> {
    return overlappingIds(this.searcher, undefined, options) as Generator<[IdOf<R>, IdOf<R>]>;
  }

  /** @internal Without `values`, the scan covers everything. */
  protected scanIn(
    values: unknown[] | undefined,
    query: unknown,
  ): Generator<Entry<Box, Data, R>, void, undefined> {
    const range = values && this.shape.parseRange(values);
    const filter = parseQuery(query);
    return this.entriesOf(this.#rowsIn(range, filter), filter.limit);
  }

  /** @internal `given` has passed `checkOptions`. */
  protected nearestBy(metric: Metric, given: Record<string, unknown>): Neighbor<number, IdOf<R>>[] {
    return this.searcher.nearest(metric, given) as Neighbor<number, IdOf<R>>[];
  }

  *#rowsIn(range: Coordinate[] | undefined, filter: Filter): Generator<EntryRow> {
    const { searcher } = this;
    const { set } = searcher;
    if (!range && filter.group === undefined && filter.relation !== 'contains' && filter.minLength <= 0)
      return yield* set.storage.all(true);
    for (const place of streamPlaces(set.forest, searcher.rangeQuery(range, filter))) yield set.rowAt(place);
  }
}
