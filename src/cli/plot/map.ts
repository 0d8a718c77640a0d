import type { RectangleSet } from '../../index.js';
import {
  cellsOf,
  exceeds,
  type Frame,
  frameOf,
  halfWidth,
  place,
  type Span,
  summaryLimit,
  widen,
} from './frame.js';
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
const CELL_PIXELS = 4;
const SHADES = ['#e3eef8', '#c0d9ee', '#8fbde0', '#5a9bd0', '#2f76b8', '#17508f', '#0a2a57'];
/** Below this, a cell holds only the rounding error of the running sums. */
const NOTHING = 1e-6;

/** One axis of the map. */
interface Axis {
  spans: Span[];
  frame: Frame;
  pixels: number;
}

/** The boxes of a set that is not empty, with y upwards. */
export function drawMap(set: RectangleSet): Drawing {
  const boxes = set.summarize({ limit: summaryLimit(set) });
  const x = axisOf(boxes.map(({ x1, x2, count }) => ({ low: x1, high: x2, count })));
  const y = axisOf(boxes.map(({ y1, y2, count }) => ({ low: y1, high: y2, count })));
  const left = layOut(x, y);
  const bottom = TOP + y.pixels;
  const asDensity = set.size > MAX_BOXES;

  const elements = drawAxes(x, y, left);
  const content = asDensity ? drawDensity(x, y) : { marks: drawBoxes(x, y), legend: [] };
  elements.push(element('g', { transform: `translate(${left} ${bottom}) scale(1 -1)` }, content.marks));
  content.legend.forEach((label, shade) => {
    const at = left + shade * 100;
    elements.push(
      element('rect', { x: at, y: bottom + 30, width: 14, height: 12, fill: SHADES[shade] }),
      text(at + 19, bottom + 40, label),
    );
  });

  const notes = [
    asDensity ? 'Boxes per cell, each spread over the cells that it covers.' : 'Each box is drawn.',
  ];
  if (boxes.length < set.size) notes[0] += ' Estimated from the summaries in the upper nodes.';
  if (exceeds(x.frame, x.spans) || exceeds(y.frame, y.spans)) {
    const { x1, y1, x2, y2 } = set.extent ?? {};
    notes.push(
      `What lies beyond the frame is drawn on its edge: x runs from ${x1} to ${x2}, y from ${y1} to ${y2}.`,
    );
  }
  return { elements, bottom: bottom + (asDensity ? 48 : 24), notes };
}

function axisOf(spans: Span[]): Axis {
  return { spans, frame: frameOf(spans), pixels: 0 };
}

/** Sizes both axes, to one scale where that is sensible, and gives the x of the map's left edge. */
function layOut(x: Axis, y: Axis): number {
  const toCells = (pixels: number): number => Math.round(pixels / CELL_PIXELS) * CELL_PIXELS;
  const labels = numberTicks(y.frame, 10).map(({ label }) => label.length);
  const left = toCells(32 + Math.max(4, ...labels) * CHARACTER_WIDTH);
  const aspect = halfWidth(x.frame) / halfWidth(y.frame);
  x.pixels = toCells(WIDTH - left - 40);
  y.pixels = MAX_HEIGHT;
  if (aspect > MAX_ASPECT || aspect < 1 / MAX_ASPECT) return left;

  y.pixels = toCells(Math.min(Math.max(x.pixels / aspect, MIN_HEIGHT), MAX_HEIGHT));
  const scale = Math.max(halfWidth(x.frame) / x.pixels, halfWidth(y.frame) / y.pixels);
  for (const axis of [x, y]) axis.frame = widen(axis.frame, scale * axis.pixels - halfWidth(axis.frame));
  return left;
}

function drawAxes(x: Axis, y: Axis, left: number): string[] {
  const bottom = TOP + y.pixels;
  const elements = [
    element('rect', { x: left, y: TOP, width: x.pixels, height: y.pixels, fill: 'none', stroke: RULE }),
  ];
  for (const { at, label } of fittingTicks(numberTicks, x.frame, x.pixels)) {
    const across = left + place(x.frame, at) * x.pixels;
    elements.push(rule(across, TOP, across, bottom + 4), tickLabel(across, bottom + 18, label));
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

/** One path for each shade, with a stroke for each run of cells in a row. */
function drawDensity(x: Axis, y: Axis): { marks: string; legend: string[] } {
  const rows = densities(x, y);
  const peak = Math.max(...rows.map((row) => Math.max(...row)));
  const base = Math.max(2, Math.ceil(peak ** (1 / (SHADES.length - 1))));
  // The lightest shade is for less than one box in a cell, and each further one for `base` times more.
  const shadeOf = (density: number): number =>
    density < NOTHING
      ? -1
      : Math.min(
          Math.max(Math.floor(Math.log(density + NOTHING) / Math.log(base)) + 1, 0),
          SHADES.length - 1,
        );

  const paths = SHADES.slice(0, shadeOf(peak) + 1).map(() => '');
  rows.forEach((row, line) => {
    const shades = Array.from(row, shadeOf);
    const pens: number[] = [];
    for (let start = 0, end = 1; start < shades.length; start = end++) {
      const shade = shades[start];
      while (shades[end] === shade) end++;
      if (shade < 0) continue;
      paths[shade] += `${shade in pens ? `m${start - pens[shade]} 0` : `M${start} ${line}.5`}h${end - start}`;
      pens[shade] = end;
    }
  });
  const strokes = paths.map((d, shade) => (d ? element('path', { stroke: SHADES[shade], d }) : ''));
  return {
    marks: element(
      'g',
      { transform: `scale(${CELL_PIXELS})`, fill: 'none', 'shape-rendering': 'crispEdges' },
      strokes.join(''),
    ),
    legend: paths.map((_, shade) =>
      shade === 0 ? 'under 1' : `from ${(base ** (shade - 1)).toLocaleString('en-US')}`,
    ),
  };
}

/** Marks each box at its corners and then takes running sums, so a large box costs no more than a small one. */
function densities(x: Axis, y: Axis): Float64Array[] {
  const [columns, lines] = [x.pixels / CELL_PIXELS, y.pixels / CELL_PIXELS];
  const rows = Array.from({ length: lines + 1 }, () => new Float64Array(columns + 1));
  x.spans.forEach((span, i) => {
    const [left, right] = cellsOf(x.frame, span, columns);
    const [low, high] = cellsOf(y.frame, y.spans[i], lines);
    const share = span.count / ((right - left) * (high - low));
    rows[low][left] += share;
    rows[low][right] -= share;
    rows[high][left] -= share;
    rows[high][right] += share;
  });
  rows.forEach((row, line) => {
    for (let column = 0, sum = 0; column < columns; column++) {
      sum += row[column];
      row[column] = sum + (line > 0 ? rows[line - 1][column] : 0);
    }
  });
  return rows.slice(0, lines).map((row) => row.subarray(0, columns));
}
