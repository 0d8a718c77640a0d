// The spaces that a tree can index. Each has its own geometry, and one of two ways to arrange entries in nodes.
import { NodeKind } from '../storage/nodes/codec.js';
import { BoxPartitioner } from './bulk/box-partitioner.js';
import { LinePartitioner, type Partitioner } from './bulk/partition.js';
import type { Records } from './bulk/records.js';
import { AreaPlacement } from './insert/area-placement.js';
import { BeginPlacement } from './insert/begin-placement.js';
import type { Placement } from './insert/placement.js';
import { copy, type Space } from './space.js';

/** A space, with the rules that decide which entries share a node. The rules affect speed only. */
export interface TreeSpace extends Space {
  /** The choice of subtree and the split, for one forest. */
  placement(): Placement;
  /** The cuts of a bulk load. */
  partitioner(records: Records): Partitioner;
}

type Rules = Omit<TreeSpace, keyof Space> & ThisType<Space>;

const BY_BEGIN: Rules = {
  placement: () => new BeginPlacement(),
  partitioner(records) {
    return new LinePartitioner(this, records);
  },
};

const BY_AREA: Rules = {
  placement() {
    return new AreaPlacement(this);
  },
  partitioner(records) {
    return new BoxPartitioner(this, records);
  },
};

export const LINE: TreeSpace = {
  ...BY_BEGIN,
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

export const PLANE: TreeSpace = {
  ...BY_AREA,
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
export const WIDE_LINE: TreeSpace = {
  ...BY_BEGIN,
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

/** Boxes of two or more axes. */
export function boxSpace(axes: number, timeAxis: number | undefined): TreeSpace {
  if (axes === 2) return PLANE;
  // Indices that share a space also share its compiled code.
  return (boxSpaces[`${axes} ${timeAxis}`] ??= newBoxSpace(axes, timeAxis));
}

const boxSpaces: Record<string, TreeSpace | undefined> = {};

function newBoxSpace(axes: number, timeAxis: number | undefined): TreeSpace {
  const stride = 2 * axes;
  return {
    ...BY_AREA,
    kind: NodeKind.boxes,
    axes,
    timeAxis,
    limbs: 1,
    stride,
    overlaps(a, i, b, j) {
      for (let k = 0; k < axes; k++)
        if (a[i + k] > b[j + axes + k] || b[j + k] > a[i + axes + k]) return false;
      return true;
    },
    overlapMask(boxes, at, length, box, j = 0) {
      let mask = -1;
      for (let axis = 0; axis < axes && mask !== 0; axis++) {
        const min = box[j + axis];
        const max = box[j + axes + axis];
        let along = 0;
        for (let k = 0, i = at + axis; k < length; k++, i += stride)
          along |= (+(boxes[i] <= max) & +(boxes[i + axes] >= min)) << k;
        mask &= along;
      }
      return mask;
    },
    covers(a, i, b, j) {
      for (let k = 0; k < axes; k++)
        if (a[i + k] > b[j + k] || b[j + axes + k] > a[i + axes + k]) return false;
      return true;
    },
    extend(a, i, b, j) {
      for (let low = 0, high = axes; low < axes; low++, high++) {
        if (b[j + low] < a[i + low]) a[i + low] = b[j + low];
        if (b[j + high] > a[i + high]) a[i + high] = b[j + high];
      }
    },
    difference: plainDifference,
  };
}

function plainDifference(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[i] === b[j] ? 0 : a[i] - b[j];
}

function atMost(a: Float64Array, i: number, b: Float64Array, j: number): boolean {
  if (a[i] !== b[j]) return a[i] < b[j];
  return a[i + 1] !== b[j + 1] ? a[i + 1] < b[j + 1] : a[i + 2] <= b[j + 2];
}
