import type { Id, Query } from '../types.js';

/** The weights of some entries, added up. Without the index option `weight`, every weight is 1. */
export interface Aggregate {
  /** The number of entries. */
  count: number;
  /** The sum of their weights. */
  sum: number;
  /** The least weight, or `Infinity` if there are no entries. */
  min: number;
  /** The greatest weight, or `-Infinity` if there are no entries. */
  max: number;
}

/** An `Aggregate` for each bin, as one array for each of its members. */
export interface Histogram {
  /** The number of entries. */
  count: Float64Array;
  /** The sum of their weights. */
  sum: Float64Array;
  /** The least weight, or `Infinity` if there are no entries. */
  min: Float64Array;
  /** The greatest weight, or `-Infinity` if there are no entries. */
  max: Float64Array;
}

/** An `Aggregate` and a position for each cell. The cell in column `c` of row `r` is at `r * columns + c`. */
export interface Grid extends Histogram {
  /** The x of a point in the cell, near the mean of its entries' centres. It is NaN for an empty cell. */
  x: Float64Array;
  /** The y of that point. */
  y: Float64Array;
}

/** Options of `histogram` and `grid`. */
export interface BinOptions extends Pick<Query, 'group'> {
  /**
   * Lets a cluster of entries that is smaller than a bin or cell be counted wholly in the one that holds its centre.
   * The time then depends on the number of bins or cells, and hardly on the number of entries.
   */
  approximate?: boolean;
}

/** What `coordinatesIn` returns. */
export interface Coordinates<I extends Id = Id> {
  /** The ids of the entries, in no promised order. */
  ids: I[];
  /** The coordinates of one entry after another, in the order that `insert` takes them. Dates are in milliseconds. */
  values: Float64Array;
}
