// The axes of each kind of index, and the form that its entries have for the caller.
import { LINE, PLANE, WIDE_LINE } from '../rtree/spaces.js';
import { layoutOf } from '../storage/tables/entry-table.js';
import type { Label } from '../util/labels.js';
import { BoxShape } from './box-set/box-shape.js';
import { type EntrySettings, Shape } from './shape.js';

class IntervalShape extends Shape {
  constructor(settings: EntrySettings) {
    const { key = 'number' } = settings;
    super(settings, {
      keys: [key],
      names: ['begin', 'end'],
      description: `intervals with ${key} keys`,
      space: key === 'bigint' ? WIDE_LINE : LINE,
      layout: layoutOf(key),
    });
  }

  override entryOf(id: Label, boxes: Float64Array, at: number): Record<string, unknown> {
    const { keys } = this.axes[0];
    return { id, begin: keys.format(keys.read(boxes, at)), end: keys.format(this.endAt(boxes, at, 0)) };
  }
}

class RectangleShape extends Shape {
  constructor(settings: EntrySettings) {
    super(settings, {
      keys: ['number', 'number'],
      names: ['x1', 'y1', 'x2', 'y2'],
      description: 'rectangles',
      space: PLANE,
      layout: layoutOf(undefined),
    });
  }

  override entryOf(id: Label, boxes: Float64Array, at: number): Record<string, unknown> {
    return {
      id,
      x1: boxes[at],
      y1: boxes[at + 1],
      x2: this.endAt(boxes, at, 0),
      y2: this.endAt(boxes, at, 1),
    };
  }
}

const SHAPES: Record<string, new (settings: EntrySettings) => Shape> = {
  segmentTree: IntervalShape,
  rectangleSet: RectangleShape,
  boxSet: BoxShape,
};

/** The shape of an index of the kind with this name. */
export function shapeOf(kind: string, settings: EntrySettings): Shape {
  return new SHAPES[kind](settings);
}
