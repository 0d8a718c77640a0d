import { invalid, show } from '../../errors.js';
import { boxSpace } from '../../rtree/spaces.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import { type EntrySettings, Shape } from '../shape.js';
import type { AxisType } from './types.js';

/** The entry table has columns for this many. */
export const MAX_AXES = 5;

/** Checks the option `axes`, and returns it as a list. */
export function parseAxes(axes: unknown): AxisType[] {
  const count = Array.isArray(axes) ? axes.length : axes;
  if (!Number.isInteger(count) || (count as number) < 2 || (count as number) > MAX_AXES) {
    throw invalid(
      `A box set needs the option axes: a number from 2 to ${MAX_AXES}, or a list of that many types such as ` +
        `['number', 'number', 'date'], not ${Array.isArray(axes) ? `a list of ${axes.length}` : show(axes)}.`,
    );
  }
  return Array.from({ length: count as number }, (_, axis) => {
    const type: unknown = Array.isArray(axes) ? axes[axis] : 'number';
    if (type === 'number' || type === 'date') return type;
    throw invalid(`The type of axis ${axis} must be 'number' or 'date', not ${show(type)}.`);
  });
}

/** The shape of a box set, whose coordinates are two lists, `min` and `max`. */
export class BoxShape extends Shape {
  constructor(settings: EntrySettings) {
    const { axes = [] } = settings;
    const dates = axes.filter((type) => type === 'date');
    const eachCoordinate = (name: (corner: string, axis: number) => string): string[] =>
      ['min', 'max'].flatMap((corner) => axes.map((_, axis) => name(corner, axis)));
    super(settings, {
      keys: axes,
      names: eachCoordinate((corner, axis) => `${corner}[${axis}]`),
      subjects: eachCoordinate((corner, axis) => `On axis ${axis}, ${corner}[${axis}]`),
      description: `boxes with the axes ${axes.join(', ')}`,
      space: boxSpace(axes.length, dates.length === 1 ? axes.indexOf('date') : undefined),
      layout: {
        table: 'spanlite_boxes',
        columns: eachCoordinate((corner, axis) => `${corner}${axis}`),
        wide: false,
      },
    });
  }

  override entryOf(id: Label, boxes: Float64Array, at: number): Record<string, unknown> {
    const { axes } = this;
    const min = new Array<unknown>(axes.length);
    const max = new Array<unknown>(axes.length);
    for (let axis = 0; axis < axes.length; axis++) {
      const { keys } = axes[axis];
      min[axis] = keys.format(boxes[at + axis]);
      max[axis] = keys.format(this.endAt(boxes, at, axis));
    }
    return { id, min, max };
  }

  override format<T extends object>(range: Coordinate[], target: T): T {
    const corner = (first: number): unknown[] =>
      this.axes.map(({ keys }, axis) => keys.format(range[first + axis]));
    return Object.assign(target, { min: corner(0), max: corner(this.axes.length) });
  }
}
