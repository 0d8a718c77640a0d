import type { Feature } from 'geojson';
import type { Plane } from '../../formats/dataset/plane.js';
import type { FeatureEntry, FeatureIndex } from '../../geo/index.js';
import { isInDegrees } from '../../geo/internal.js';
import type { Rectangle } from '../../index.js';
import { CELL_PIXELS, drawDensity, SHADES } from './density.js';
import {
  type Axis,
  EXACT_ENTRIES,
  frameWithin,
  exceeds,
  type Frame,
  frameOf,
  halfWidth,
  place,
  type Span,
  summaryLimit,
  widen,
} from './frame.js';
import { drawShapes } from './shapes.js';
import {
  CHARACTER_WIDTH,
  type Drawing,
  element,
  INK,
  RULE,
  rule,
  text,
  tickLabel,
  TOP,
  WIDTH,
} from './svg.js';
import { fittingTicks, numberTicks } from './ticks.js';

const MAX_HEIGHT = 600;
const MIN_HEIGHT = 240;
/** Frames whose widths differ by more are taken to be in different units, and get a scale each. */
const MAX_ASPECT = 12;
/** More boxes than this are drawn as a density. */
const MAX_BOXES = 4000;
const MIN_BOX_PIXELS = 2;

/** What to draw of a set. */
export interface MapSubject {
  set: Plane;
  /** If the set holds the pieces of features. */
  features?: FeatureIndex;
  /** Without it, everything is drawn. With x1 above x2 it crosses 180°. */
  box?: Rectangle;
  /** How many entries or features there are to draw. At least one. */
  size: number;
}

type Summary = Rectangle & { count: number };

/** A map, with y upwards. */
export function drawMap(subject: MapSubject): Drawing {
  const { set, features, size } = subject;
  const box = subject.box && unwrapped(subject.box);
  // What lies across 180° is moved by a whole turn, to lie beside the rest.
  const shifts =
    box && isInDegrees(set.extent as Rectangle)
      ? [0, 360, -360].filter(
          (by) => by === 0 || (Number.isFinite(box.x2 - box.x1) && (by > 0 ? box.x2 > 180 : box.x1 < -180)),
        )
      : [0];
  const boxes = box
    ? shifts.flatMap((by) => boxesIn(set, box, by))
    : set.summarize({ limit: summaryLimit(set) });
  const x = axisOf(
    boxes.map(({ x1, x2, count }) => ({ low: x1, high: x2, count })),
    box && { low: box.x1, high: box.x2 },
  );
  const y = axisOf(
    boxes.map(({ y1, y2, count }) => ({ low: y1, high: y2, count })),
    box && { low: box.y1, high: box.y2 },
  );
  const left = layOut(x, y, box !== undefined);
  const bottom = TOP + y.pixels;

  const shapes =
    features && size <= EXACT_ENTRIES
      ? drawShapes(features, featuresIn(features, subject.box), x, y, shifts)
      : undefined;
  const asDensity = shapes === undefined && (features !== undefined || size > MAX_BOXES);
  const { marks, legend } = asDensity ? drawDensity(x, y) : { marks: shapes ?? drawBoxes(x, y), legend: [] };
  const elements = drawAxes(x, y, left, shifts.length > 1);
  const placed = { transform: `translate(${left} ${bottom}) scale(1 -1)` };
  if (shapes === undefined) elements.push(element('g', placed, marks));
  else {
    elements.push(
      element('clipPath', { id: 'frame' }, element('path', { d: `M0 0H${x.pixels}V${y.pixels}H0z` })),
      element('g', { ...placed, 'clip-path': 'url(#frame)' }, marks),
    );
  }
  legend.forEach((label, shade) => {
    const at = left + shade * 100;
    elements.push(
      element('rect', { x: at, y: bottom + 30, width: 14, height: 12, fill: SHADES[shade] }),
      text(at + 19, bottom + 40, label),
    );
  });

  const density = `${features ? 'Too much to draw; --box shows the shapes in a part. Their boxes' : 'Boxes'} per cell, each spread over the cells that it covers.`;
  const notes = [asDensity ? density : `Each ${features ? 'shape' : 'box'} is drawn.`];
  if (asDensity && boxes.some(({ count }) => count > 1))
    notes[0] += ' Estimated from the summaries in the upper nodes.';
  if (!box && (exceeds(x.frame, x.spans) || exceeds(y.frame, y.spans))) {
    const { x1, y1, x2, y2 } = set.extent ?? {};
    notes.push(
      `What lies beyond the frame is ${shapes === undefined ? 'drawn on its edge' : 'left out'}: x runs from ${x1} to ${x2}, y from ${y1} to ${y2}.`,
    );
  }
  return { elements, bottom: bottom + (asDensity ? 48 : 24), notes };
}

function unwrapped(box: Rectangle): Rectangle {
  return box.x1 > box.x2 ? { ...box, x2: box.x2 + 360 } : box;
}

/** The boxes that meet `box` once they are moved along x: each entry's own, or summaries if those are too many. */
function boxesIn(set: Plane, box: Rectangle, by: number): Summary[] {
  const { y1, y2 } = box;
  const [x1, x2] = [box.x1 - by, box.x2 - by];
  if (set.count(x1, y1, x2, y2) > EXACT_ENTRIES) {
    return set
      .summarize({ limit: summaryLimit(set) })
      .filter((each) => each.x1 <= x2 && each.x2 >= x1 && each.y1 <= y2 && each.y2 >= y1)
      .map((each) => ({ ...each, x1: each.x1 + by, x2: each.x2 + by }));
  }
  const { ids, values } = set.coordinatesIn(x1, y1, x2, y2);
  const axes = values.length / ids.length / 2;
  return ids.map((_, i) => {
    const [low, high] = [2 * i * axes, (2 * i + 1) * axes];
    return {
      x1: values[low] + by,
      y1: values[low + 1],
      x2: values[high] + by,
      y2: values[high + 1],
      count: 1,
    };
  });
}

function* featuresIn(index: FeatureIndex, box: Rectangle | undefined): Generator<FeatureEntry> {
  if (!box) return yield* index.scan();
  for (const id of index.searchRange(box.x1, box.y1, box.x2, box.y2))
    yield { id, feature: index.get(id) as Feature };
}

function axisOf(spans: Span[], wanted: Frame | undefined): Axis {
  return { spans, frame: wanted ? frameWithin(wanted, spans) : frameOf(spans), pixels: 0 };
}

/**
 * Sizes both axes, to one scale where that is sensible, and returns the x of the map's left edge. Frames grow to fill
 * the page, unless they are fixed.
 */
function layOut(x: Axis, y: Axis, isFixed: boolean): number {
  const toCells = (pixels: number): number => Math.round(pixels / CELL_PIXELS) * CELL_PIXELS;
  const labels = numberTicks(y.frame, 10).map(({ label }) => label.length);
  const left = toCells(32 + Math.max(4, ...labels) * CHARACTER_WIDTH);
  const aspect = halfWidth(x.frame) / halfWidth(y.frame);
  x.pixels = toCells(WIDTH - left - 40);
  y.pixels = MAX_HEIGHT;
  if (aspect > MAX_ASPECT || aspect < 1 / MAX_ASPECT) return left;

  y.pixels = toCells(Math.min(Math.max(x.pixels / aspect, isFixed ? 0 : MIN_HEIGHT), MAX_HEIGHT));
  if (isFixed) {
    x.pixels = Math.min(toCells(y.pixels * aspect), x.pixels);
    return left;
  }
  const scale = Math.max(halfWidth(x.frame) / x.pixels, halfWidth(y.frame) / y.pixels);
  for (const axis of [x, y]) axis.frame = widen(axis.frame, scale * axis.pixels - halfWidth(axis.frame));
  return left;
}

function drawAxes(x: Axis, y: Axis, left: number, wraps: boolean): string[] {
  const bottom = TOP + y.pixels;
  const elements = [
    element('rect', { x: left, y: TOP, width: x.pixels, height: y.pixels, fill: 'none', stroke: RULE }),
  ];
  for (const { at, label } of fittingTicks(numberTicks, x.frame, x.pixels)) {
    const across = left + place(x.frame, at) * x.pixels;
    const longitude =
      wraps && Math.abs(at) > 180 ? String(Number((at - 360 * Math.sign(at)).toFixed(9))) : label;
    elements.push(rule(across, TOP, across, bottom + 4), tickLabel(across, bottom + 18, longitude));
  }
  for (const { at, label } of numberTicks(y.frame, y.pixels / 60)) {
    const down = bottom - place(y.frame, at) * y.pixels;
    elements.push(
      rule(left - 4, down, left + x.pixels, down),
      text(left - 8, down + 4, label, { 'text-anchor': 'end' }),
    );
  }
  return elements;
}

function drawBoxes(x: Axis, y: Axis): string {
  const rectangles = x.spans.map((_, i) => {
    const [[left, width], [low, height]] = [x, y].map(({ frame, spans, pixels }) => {
      const from = place(frame, spans[i].low) * pixels;
      const to = place(frame, spans[i].high) * pixels;
      const length = Math.max(to - from, MIN_BOX_PIXELS);
      return [(from + to - length) / 2, length];
    });
    return element('rect', { x: left, y: low, width, height });
  });
  const style = { fill: INK, 'fill-opacity': '0.08', stroke: INK, 'stroke-opacity': '0.7' };
  // Thousands of full lines would merge into one blot.
  return element('g', { ...style, 'stroke-width': rectangles.length > 500 ? 0.5 : 1 }, rectangles.join(''));
}
