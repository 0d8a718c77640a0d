import { firstPlace, isRound } from './drawing.js';

const COLOURS = [
  [38, 70, 83],
  [42, 157, 143],
  [138, 177, 125],
  [233, 196, 106],
  [244, 162, 97],
  [231, 111, 81],
];
const STYLES = COLOURS.map((colour) => `rgb(${colour})`);
const PIXELS = new Uint32Array(Uint8Array.from(COLOURS.flatMap((colour) => [...colour, 255])).buffer);
/** Below this scale, a shape is a few pixels wide, and setting pixels is much faster than filling paths. */
const DETAIL_SCALE = 0.2;

const colours = [];

/** The colours form a spiral. */
function colourOf(id) {
  if (colours[id] === undefined) {
    const [x, y] = firstPlace(id);
    const turns = 1 + Math.atan2(y, x) / Math.PI + Math.hypot(x, y) / 5000;
    colours[id] = Math.floor(turns * COLOURS.length) % COLOURS.length;
  }
  return colours[id];
}

/** Paints the result of `coordinatesIn`. A point is at `point × scale + offset` on the canvas. */
export function paint(context, { ids, values }, transform, selected) {
  const { scale, left, top } = transform;
  context.reset();
  if (scale < DETAIL_SCALE) paintPixels(context, ids, values, transform);
  context.setTransform(scale, 0, 0, scale, left, top);
  if (scale >= DETAIL_SCALE) {
    for (const i of Array.from(ids.keys()).sort((a, b) => ids[a] - ids[b]))
      if (ids[i] !== selected?.id) fillShape(context, ids[i], ...values.subarray(4 * i, 4 * i + 4));
  }
  if (!selected) return;
  fillShape(context, selected.id, selected.x1, selected.y1, selected.x2, selected.y2);
  context.lineWidth = 3 / scale;
  context.stroke();
}

function fillShape(context, id, x1, y1, x2, y2) {
  const [width, height] = [x2 - x1, y2 - y1];
  context.beginPath();
  if (isRound(id)) context.ellipse(x1 + width / 2, y1 + height / 2, width / 2, height / 2, 0, 0, 2 * Math.PI);
  else context.rect(x1, y1, width, height);
  context.fillStyle = STYLES[colourOf(id)];
  context.fill();
}

function paintPixels(context, ids, values, { scale, left, top }) {
  const { width, height } = context.canvas;
  const image = context.createImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < ids.length; i++) {
    const pixel = PIXELS[colourOf(ids[i])];
    const x1 = Math.max(Math.floor(values[4 * i] * scale + left), 0);
    const y1 = Math.max(Math.floor(values[4 * i + 1] * scale + top), 0);
    const x2 = Math.min(values[4 * i + 2] * scale + left, width);
    const y2 = Math.min(values[4 * i + 3] * scale + top, height);
    for (let y = y1; y < y2; y++) for (let x = x1; x < x2; x++) pixels[y * width + x] = pixel;
  }
  context.putImageData(image, 0, 0);
}
