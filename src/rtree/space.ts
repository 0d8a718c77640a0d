/**
 * The geometry of a tree. A box is `stride` doubles at an offset in an array: each axis's low coordinate, then
 * each axis's high one. Boxes are closed; callers turn an excluded end into the coordinate just below it.
 * `spaces.ts` has the implementations.
 */
export interface Space {
  readonly kind: number;
  readonly axes: number;
  /** The axis that is time, in a space that also has two or more axes of place. It affects speed only. */
  readonly timeAxis?: number;
  /** The doubles in one coordinate. They compare in order, like digits. */
  readonly limbs: number;
  readonly stride: number;
  overlaps(a: Float64Array, i: number, b: Float64Array, j: number): boolean;
  /** Sets bit k if the k-th of `length` boxes from `at` on overlaps the box at `j`. A loop without calls runs fastest. */
  overlapMask(boxes: Float64Array, at: number, length: number, box: Float64Array, j?: number): number;
  /** Whether box `a` holds all of box `b`. */
  covers(a: Float64Array, i: number, b: Float64Array, j: number): boolean;
  /** Grows box `a` to cover box `b`. */
  extend(a: Float64Array, i: number, b: Float64Array, j: number): void;
  /** Coordinate `a` minus coordinate `b`: exact in its sign, and 0 for equal infinities. */
  difference(a: Float64Array, i: number, b: Float64Array, j: number): number;
}

/** The position of a mask's lowest set bit. */
export function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

/** Copies `length` numbers from `b` to `a`. For a few numbers this beats `set`, which needs a subarray. */
export function copy(a: Float64Array, i: number, b: Float64Array, j: number, length: number): void {
  for (let k = 0; k < length; k++) a[i + k] = b[j + k];
}

export function isSameBox(
  { stride }: Space,
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
): boolean {
  for (let k = 0; k < stride; k++) if (a[i + k] !== b[j + k]) return false;
  return true;
}

/** Whether box `b` lies inside box `a` and is sure to touch none of its edges. */
export function isWellInside(
  { stride, limbs }: Space,
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
): boolean {
  for (let low = 0, high = stride >> 1; high < stride; low += limbs, high += limbs)
    if (b[j + low] <= a[i + low] || b[j + high] >= a[i + high]) return false;
  return true;
}

/** The length of a box along one axis. */
export function sideOf(space: Space, boxes: Float64Array, at: number, axis: number): number {
  const low = at + axis * space.limbs;
  return space.difference(boxes, low + space.stride / 2, boxes, low);
}

/**
 * Into how many parts an axis should be divided, if there are so many leaves. Time gets as many as all other axes
 * together, so that "one place at all times" and "all places at one time" read equally many leaves.
 */
export function partsAlong({ axes, timeAxis }: Space, axis: number, leaves: number): number {
  if (timeAxis === undefined) return leaves ** (1 / axes);
  return Math.sqrt(axis === timeAxis ? leaves : leaves ** (1 / (axes - 1)));
}

/** The box that covers the whole space. */
export function everywhere(space: Space): Float64Array {
  const box = new Float64Array(space.stride);
  for (let low = 0; low < space.stride / 2; low += space.limbs) {
    box[low] = -Infinity;
    box[low + space.stride / 2] = Infinity;
  }
  return box;
}
