// Draws features by their geometry, clipped to the frame and simplified to its pixels.
import type { Position } from 'geojson';
import type { FeatureEntry, FeatureIndex } from '../../geo/index.js';
import { cutAsStored, type Path, pathsOf } from '../../geo/internal.js';
import { type Axis, halfWidth, widen } from './frame.js';
import { element, INK } from './svg.js';

/** A picture with more path data than this would be slow to open. */
const MAX_CHARACTERS = 3_000_000;
/** In pixels: how far a drawn line may lie from the true one, and the size below which a shape is a speck. */
const TOLERANCE = 0.3;
const SPECK = 1;
/** Clipping leaves edges along its border, which must lie out of sight. */
const CLIP_MARGIN = 1 / 50;

/**
 * The marks of the features, with y upwards, or undefined if they are too many to draw.
 * Each is drawn once for each of the `shifts` along x, for a frame that reaches across 180°.
 */
export function drawShapes(
  index: FeatureIndex,
  features: Iterable<FeatureEntry>,
  x: Axis,
  y: Axis,
  shifts: number[],
): string | undefined {
  const canvas = new Canvas(x, y);
  for (const { id, feature } of features) {
    const paths = cutAsStored(pathsOf(feature.geometry), (...point) => index.search(...point).includes(id));
    for (const shift of shifts) canvas.draw(paths, shift);
    if (canvas.characters > MAX_CHARACTERS) return undefined;
  }
  return canvas.marks();
}

class Canvas {
  characters = 0;
  readonly #areas: string[] = [];
  readonly #lines: string[] = [];
  /** The pixels that hold a point, and those that hold a shape too small to draw. */
  readonly #points = new Set<number>();
  readonly #specks = new Set<number>();

  constructor(
    private readonly x: Axis,
    private readonly y: Axis,
  ) {}

  draw(paths: Path[], shift: number): void {
    const polygons = new Map<number, { d: string; isCut: boolean }>();
    for (const { kind, polygon, positions } of paths) {
      const moved = shift === 0 ? positions : positions.map(([x, y]) => [x + shift, y]);
      const pixels = this.#inPixels(moved, polygon >= 0);
      if (pixels.length === 0) continue;
      if (positions.length === 1 || isSpeck(pixels)) {
        this.#mark(positions.length === 1 ? this.#points : this.#specks, pixels[0]);
        continue;
      }
      const d = pathData(simplified(pixels));
      this.characters += d.length + 12;
      // The chords that close the arcs of a ring that was cut are no part of its outline.
      if (kind === 'line') this.#lines.push(d);
      else if (kind === 'arc') this.#lines.push(pathData(simplified(this.#inPixels(moved, false))));
      if (polygon < 0) continue;
      const area = polygons.get(polygon) ?? { d: '', isCut: false };
      polygons.set(polygon, { d: `${area.d}${d}z`, isCut: area.isCut || kind !== 'ring' });
    }
    for (const { d, isCut } of polygons.values())
      this.#areas.push(element('path', isCut ? { d, stroke: 'none' } : { d }));
  }

  marks(): string {
    // Thousands of full lines would merge into one blot.
    const width = this.#areas.length + this.#lines.length > 500 ? 0.5 : 1;
    const dot = this.#points.size > 4000 ? 1.5 : this.#points.size > 200 ? 3 : 6;
    const stroke = (d: string, size: number): string =>
      d && element('path', { d, fill: 'none', 'stroke-width': size });
    const style = { stroke: INK, 'stroke-linejoin': 'round', 'stroke-linecap': 'round' };
    const fill = { fill: INK, 'fill-opacity': '0.18', 'fill-rule': 'evenodd', 'stroke-width': width };
    return element(
      'g',
      style,
      element('g', fill, this.#areas.join('')) +
        stroke(this.#lines.join(''), width) +
        stroke(this.#dots(this.#specks), 1.2) +
        stroke(this.#dots(this.#points), dot),
    );
  }

  #inPixels(positions: Position[], isRing: boolean): Position[] {
    const axes = [this.x, this.y];
    axes.forEach(({ frame }, axis) => {
      const { low, high } = widen(frame, halfWidth(frame) * CLIP_MARGIN);
      positions = clipped(clipped(positions, isRing, axis, low, 1), isRing, axis, high, -1);
    });
    const [toX, toY] = axes.map(
      ({ frame, pixels }) =>
        (value: number) =>
          (halfWidth({ low: frame.low, high: value }) / halfWidth(frame)) * pixels,
    );
    return positions.map(([x, y]) => [toX(x), toY(y)]);
  }

  #mark(pixels: Set<number>, [x, y]: Position): void {
    const [column, row] = [Math.round(x), Math.round(y)];
    if (column >= 0 && column <= this.x.pixels && row >= 0 && row <= this.y.pixels) {
      const pixel = row * (this.x.pixels + 1) + column;
      if (!pixels.has(pixel)) this.characters += 10;
      pixels.add(pixel);
    }
  }

  /** A line of no length has round ends, and so is a dot. */
  #dots(pixels: Set<number>): string {
    const width = this.x.pixels + 1;
    return Array.from(pixels, (pixel) => `M${pixel % width} ${Math.floor(pixel / width)}h0`).join('');
  }
}

/** One step of Sutherland–Hodgman clipping: keeps what lies on one `side` of a limit on one axis. */
function clipped(
  positions: Position[],
  isRing: boolean,
  axis: number,
  limit: number,
  side: number,
): Position[] {
  const isKept = (position: Position): boolean => (position[axis] - limit) * side >= 0;
  if (positions.every(isKept)) return positions;
  const kept: Position[] = [];
  positions.forEach((to, i) => {
    const from = positions.at(i > 0 || isRing ? i - 1 : 0) as Position;
    if (isKept(from) !== isKept(to)) {
      const along = (limit - from[axis]) / (to[axis] - from[axis]);
      const other = from[1 - axis] + along * (to[1 - axis] - from[1 - axis]);
      kept.push(axis === 0 ? [limit, other] : [other, limit]);
    }
    if (isKept(to)) kept.push(to);
  });
  return kept;
}

function isSpeck(pixels: Position[]): boolean {
  const [x0, y0] = pixels[0];
  return pixels.every(([x, y]) => Math.abs(x - x0) < SPECK && Math.abs(y - y0) < SPECK);
}

/** The Ramer–Douglas–Peucker algorithm, after a pass that drops the many points next to the one before. */
function simplified(all: Position[]): Position[] {
  let last = all[0];
  const points = all.filter((point, i) => {
    const isApart =
      i === 0 || i === all.length - 1 || Math.hypot(point[0] - last[0], point[1] - last[1]) > TOLERANCE;
    if (isApart) last = point;
    return isApart;
  });
  const kept = points.slice(0, 1);
  const ends = points.length > 1 ? [points.length - 1] : [];
  for (let start = 0; ends.length > 0;) {
    const end = ends[ends.length - 1];
    let [farthest, distance] = [-1, TOLERANCE];
    for (let i = start + 1; i < end; i++) {
      const away = distanceToSegment(points[i], points[start], points[end]);
      if (away > distance) [farthest, distance] = [i, away];
    }
    if (farthest >= 0) ends.push(farthest);
    else kept.push(points[(start = ends.pop() as number)]);
  }
  return kept;
}

function distanceToSegment([x, y]: Position, [ax, ay]: Position, [bx, by]: Position): number {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0, 0), 1);
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

/** To a tenth of a pixel. */
function pathData(points: Position[]): string {
  return points
    .map(([x, y], i) => `${i === 0 ? 'M' : 'L'}${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`)
    .join('');
}
