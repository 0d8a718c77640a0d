import type { BoxSource } from '../source/types.js';
import type { Key, KeyInput } from '../segment-tree/types.js';
import type { Entry, EntryIndexOptions, NearestOptions, Requirements } from '../types.js';

/** The types of key that an axis of a box set can have. */
export type AxisType = 'number' | 'date';

/** The axes of a box set: the type of each, or how many there are if all are numbers. */
export type Axes = readonly AxisType[] | number;

/** A key for each axis, as queries return it. On a date axis, the only numbers are the open ends, `±Infinity`. */
type Corner<A extends Axes, R extends Requirements = Requirements> = A extends readonly AxisType[]
  ? { -readonly [I in keyof A]: Key<A[I] & AxisType, R> }
  : number[];

/** A key for each axis, as an argument. `Other` is what may stand in the place of a key. */
export type CornerInput<A extends Axes, Other = never> = A extends readonly AxisType[]
  ? { readonly [I in keyof A]: KeyInput<A[I] & AxisType> | Other } | LooseCorner<A, Other>
  : readonly (number | Other)[] | Float32Array | Float64Array;

/** An array whose length the compiler does not know. The call checks it. */
type LooseCorner<A extends readonly AxisType[], Other> = (KeyInput<A[number]> | Other)[];

/** The corners of a box. `±Infinity` is an open side. */
export interface Box<A extends Axes = readonly AxisType[], R extends Requirements = Requirements> {
  /** The least key on each axis. */
  min: Corner<A, R>;
  /** The greatest key on each axis, which only closed bounds include. */
  max: Corner<A, R>;
}

/** The corners of a box, as `insertMany` and `within` take them. */
export type BoxInput<A extends Axes> = Record<'min' | 'max', CornerInput<A>>;

/** An entry of a box set. */
export type BoxEntry<
  A extends Axes = readonly AxisType[],
  Data = unknown,
  R extends Requirements = Requirements,
> = Entry<Box<A, R>, Data, R>;

/** Options of `Store.boxSet`. */
export interface BoxSetOptions<
  A extends Axes = readonly AxisType[],
  Data = unknown,
  R extends Requirements = Requirements,
> extends EntryIndexOptions<Data, R> {
  /** Two to five axes. A new index needs this option, and an existing index remembers it. */
  axes?: A;
  /** Makes it an index on a table of yours, which it then follows. */
  source?: BoxSource;
}

/** Options of `BoxSet.nearest` and `BoxSet.nearestRange`. */
export interface BoxNearestOptions<
  A extends Axes = readonly AxisType[],
  Found = BoxEntry<A>,
> extends NearestOptions<number, Found> {
  /** Keeps the entries that overlap this box. */
  within?: BoxInput<A>;
}
