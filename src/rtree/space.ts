import { NodeKind } from '../storage/nodes/codec.js';

/**
 * The geometry of a tree. A box is `stride` doubles at an offset in an array: each axis's low coordinate, then
 * each axis's high one. Boxes are closed; callers turn an excluded end into the coordinate just below it.
 */
export interface Space {
  readonly kind: number;
  readonly axes: number;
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

export const LINE: Space = {
  kind: NodeKind.line,
  axes: 1,
  limbs: 1,
  stride: 2,
  overlaps: (a, i, b, j) => a[i] <= b[j + 1] && b[j] <= a[i + 1],
  overlapMask(boxes, at, length, box, j = 0) {
    const min = box[j];
    const max = box[j + 1];
    let mask = 0;
    for (let k = 0; k < length; k++, at += 2) mask |= (+(boxes[at] <= max) & +(boxes[at + 1] >= min)) << k;
    return mask;
  },
  covers: (a, i, b, j) => a[i] <= b[j] && b[j + 1] <= a[i + 1],
  extend(a, i, b, j) {
    if (b[j] < a[i]) a[i] = b[j];
    if (b[j + 1] > a[i + 1]) a[i + 1] = b[j + 1];
  },
  difference: plainDifference,
};

export const PLANE: Space = {
  kind: NodeKind.plane,
  axes: 2,
  limbs: 1,
  stride: 4,
  overlaps: (a, i, b, j) =>
    a[i] <= b[j + 2] && b[j] <= a[i + 2] && a[i + 1] <= b[j + 3] && b[j + 1] <= a[i + 3],
  overlapMask(boxes, at, length, box, j = 0) {
    const minX = box[j];
    const minY = box[j + 1];
    const maxX = box[j + 2];
    const maxY = box[j + 3];
    let mask = 0;
    for (let k = 0; k < length; k++, at += 4) {
      const alongX = +(boxes[at] <= maxX) & +(boxes[at + 2] >= minX);
      mask |= (alongX & +(boxes[at + 1] <= maxY) & +(boxes[at + 3] >= minY)) << k;
    }
    return mask;
  },
  covers: (a, i, b, j) =>
    a[i] <= b[j] && b[j + 2] <= a[i + 2] && a[i + 1] <= b[j + 1] && b[j + 3] <= a[i + 3],
  extend(a, i, b, j) {
    if (b[j] < a[i]) a[i] = b[j];
    if (b[j + 1] < a[i + 1]) a[i + 1] = b[j + 1];
    if (b[j + 2] > a[i + 2]) a[i + 2] = b[j + 2];
    if (b[j + 3] > a[i + 3]) a[i + 3] = b[j + 3];
  },
  difference: plainDifference,
};

/**
 * A line of 129-bit integers. A coordinate is its nearest double, then the nearest double to what remains,
 * then the rest. So nodes hold keys exactly, and the first double settles most comparisons.
 */
export const WIDE_LINE: Space = {
  kind: NodeKind.wideLine,
  axes: 1,
  limbs: 3,
  stride: 6,
  overlaps: (a, i, b, j) => atMost(a, i, b, j + 3) && atMost(b, j, a, i + 3),
  overlapMask(boxes, at, length, box, j = 0) {
    let mask = 0;
    for (let k = 0; k < length; k++, at += 6) mask |= +WIDE_LINE.overlaps(boxes, at, box, j) << k;
    return mask;
  },
  covers: (a, i, b, j) => atMost(a, i, b, j) && atMost(b, j + 3, a, i + 3),
  extend(a, i, b, j) {
    if (!atMost(a, i, b, j)) copy(a, i, b, j, 3);
    if (!atMost(b, j + 3, a, i + 3)) copy(a, i + 3, b, j + 3, 3);
  },
  difference(a, i, b, j) {
    const rough = plainDifference(a, i, b, j) + (a[i + 1] - b[j + 1]) + (a[i + 2] - b[j + 2]);
    if (!atMost(a, i, b, j)) return Math.max(rough, 0.5);
    return atMost(b, j, a, i) ? 0 : Math.min(rough, -0.5);
  },
};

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

/** The box that covers the whole space. */
export function everywhere(space: Space): Float64Array {
  const box = new Float64Array(space.stride);
  for (let low = 0; low < space.stride / 2; low += space.limbs) {
    box[low] = -Infinity;
    box[low + space.stride / 2] = Infinity;
  }
  return box;
}

function plainDifference(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[i] === b[j] ? 0 : a[i] - b[j];
}

function atMost(a: Float64Array, i: number, b: Float64Array, j: number): boolean {
  if (a[i] !== b[j]) return a[i] < b[j];
  return a[i + 1] !== b[j + 1] ? a[i + 1] < b[j + 1] : a[i + 2] <= b[j + 2];
}
