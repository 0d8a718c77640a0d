// The distances of a box set's `nearest`, made from those of a rectangle set.
import { invalid } from '../../errors.js';
import type { Metric } from '../../rtree/query/nearest.js';
import { RUN } from '../../rtree/node.js';
import { EuclideanMetric } from '../rectangle-set/euclidean-metric.js';
import { SphereMetric } from '../rectangle-set/sphere-metric.js';
import type { Shape } from '../shape.js';

/** A search measures the runs of a node, or the slots of a run, in one call. */
const furtherGaps = new Float64Array(4 * RUN);

/**
 * Great-circle metres on the first two axes. If a further axis counts, such as a height, the result is the
 * hypotenuse of those metres and the distance on the further axes.
 */
export function sphereMetric(shape: Shape, range: readonly number[]): Metric {
  const axes = shape.axes.length;
  for (const axis of [0, 1]) {
    if (shape.axes[axis].key === 'number' && range[axis] === range[axes + axis]) continue;
    throw invalid(
      `The metric 'sphere' needs a longitude on axis 0 and a latitude on axis 1, and axis ${axis} has no number.`,
    );
  }
  const sphere = new SphereMetric(shape, range[0], range[1]);
  const rest = range.map((key, i) => (i % axes >= 2 ? key : i < axes ? -Infinity : Infinity));
  if (rest.every((key, i) => key === (i < axes ? -Infinity : Infinity))) return sphere;
  const further = new EuclideanMetric(shape, rest);
  return {
    measure(boxes, at, count, areEntries, into, offset) {
      sphere.measure(boxes, at, count, areEntries, into, offset);
      further.measure(boxes, at, count, areEntries, furtherGaps, 0);
      for (let i = 0; i < count; i++)
        into[offset + i] = Math.sqrt(into[offset + i] ** 2 + furtherGaps[i] ** 2);
    },
  };
}

/** Leaves out the entries and the subtrees that do not overlap a range. */
export function keptWithin(metric: Metric, shape: Shape, values: unknown[]): Metric {
  const { space } = shape;
  const range = shape.parseRange(values);
  const box = shape.toBox(range, new Float64Array(space.stride));
  const isEmpty = shape.isEmpty(range);
  return {
    measure(boxes, at, count, areEntries, into, offset) {
      const overlapping = isEmpty ? 0 : space.overlapMask(boxes, at, count, box);
      if (overlapping !== 0) metric.measure(boxes, at, count, areEntries, into, offset);
      for (let i = 0; i < count; i++) if ((overlapping & (1 << i)) === 0) into[offset + i] = NaN;
    },
  };
}
