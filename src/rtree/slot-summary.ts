// What a slot of an inner node says about its child, beside the box.
import { twoSumError } from '../util/double-double.js';
import { CHILD, GROUP_HIGH, GROUP_LOW, RUN, TAG_HIGH, TAG_LOW, TOTAL } from './layout.js';
import { isSameBox, type Space } from './space.js';

/** What these functions read of a `BoxNode`. */
interface Child {
  readonly id: number;
  readonly level: number;
  readonly group: number;
  readonly count: number;
  readonly space: Space;
  readonly boxes: Float64Array;
  readonly refs: Int32Array;
  total(): number;
  boxAt(slot: number): number;
  ref(slot: number, field: number): number;
  sumAt(slot: number): number;
  sumErrorAt(slot: number): number;
  minAt(slot: number): number;
  maxAt(slot: number): number;
}

/** Writes the integers that describe a child. `bounds` is the child's box. */
export function writeRefs(refs: Int32Array, child: Child, bounds: Float64Array): void {
  const { space, boxes, count } = child;
  const leaf = child.level === 0;
  refs[CHILD] = child.id;
  refs[TOTAL] = child.total();
  clearRange(refs, GROUP_LOW);
  clearRange(refs, TAG_LOW);
  if (leaf) widenRange(refs, GROUP_LOW, child.group, child.group);
  for (let i = 0; !leaf && i < count; i++)
    widenRange(refs, GROUP_LOW, child.ref(i, GROUP_LOW), child.ref(i, GROUP_HIGH));
  // Only a run that has the whole box can have a slot that has it.
  for (let first = 0, run = 0; first < count; first += RUN, run += space.stride) {
    if (!isSameBox(space, bounds, 0, boxes, run)) continue;
    for (let i = first; i < Math.min(first + RUN, count); i++) {
      if (!isSameBox(space, bounds, 0, boxes, child.boxAt(i))) continue;
      if (leaf) widenRange(refs, TAG_LOW, child.refs[i], child.refs[i]);
      else widenRange(refs, TAG_LOW, child.ref(i, TAG_LOW), child.ref(i, TAG_HIGH));
    }
  }
}

/** Writes the sum, minimum, maximum and error of the sum of a child's weights. Returns whether they changed. */
export function writeWeights(weights: Float64Array, at: number, child: Child): boolean {
  let sum = 0;
  let error = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < child.count; i++) {
    const term = child.sumAt(i);
    error += twoSumError(sum, term, sum + term) + child.sumErrorAt(i);
    sum += term;
    if (child.minAt(i) < min) min = child.minAt(i);
    if (child.maxAt(i) > max) max = child.maxAt(i);
  }
  // The error of a sum that has overflowed is NaN.
  error ||= 0;
  const isSameSum = Object.is(weights[at], sum) && weights[at + 3] === error;
  if (isSameSum && weights[at + 1] === min && weights[at + 2] === max) return false;
  weights[at] = sum;
  weights[at + 1] = min;
  weights[at + 2] = max;
  weights[at + 3] = error;
  return true;
}

/** Makes the pair of integers at `at` a range that holds nothing. */
export function clearRange(refs: Int32Array, at: number): void {
  refs[at] = 2 ** 31 - 1;
  refs[at + 1] = -(2 ** 31);
}

/** Returns whether the range had to grow. */
export function widenRange(refs: Int32Array, at: number, low: number, high: number): boolean {
  if (low >= refs[at] && high <= refs[at + 1]) return false;
  refs[at] = Math.min(refs[at], low);
  refs[at + 1] = Math.max(refs[at + 1], high);
  return true;
}
