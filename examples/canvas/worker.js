// The editor. It runs in a worker, because only there is OPFS synchronous. Start it with `npm run canvas`.
import { openShapes, RADIUS, shapeAt } from './drawing.js';
import { paint } from './paint.js';

/** When the shapes are smaller than this allows, a drag always pans. */
const MIN_SCALE_TO_PICK = 0.25;

let shapes, context, selected, gesture;
let screen = { width: 1, height: 1, density: 1 };
/** The point of the drawing at the centre of the screen, and the pixels for each of its units. */
let view = { x: 0, y: 0, scale: 1 };
let isFrameDue = false;

const toDrawing = (x, y) => [
  view.x + (x - screen.width / 2) / view.scale,
  view.y + (y - screen.height / 2) / view.scale,
];

const COMMANDS = {
  resize(width, height, density) {
    screen = { width: Math.max(width, 1), height: Math.max(height, 1), density };
    Object.assign(context.canvas, { width: screen.width * density, height: screen.height * density });
  },

  pan(dx, dy) {
    view.x -= dx / view.scale;
    view.y -= dy / view.scale;
  },

  /** The point under the pointer stays where it is. */
  zoom(x, y, factor) {
    COMMANDS.pan(screen.width / 2 - x, screen.height / 2 - y);
    view.scale = Math.min(Math.max(view.scale * factor, 0.01), 20);
    COMMANDS.pan(x - screen.width / 2, y - screen.height / 2);
  },

  showAll() {
    view = { x: 0, y: 0, scale: Math.min(screen.width, screen.height) / (2.1 * RADIUS) };
  },

  press(x, y) {
    selected = view.scale >= MIN_SCALE_TO_PICK ? shapeAt(shapes, ...toDrawing(x, y)) : undefined;
    gesture = { x, y, hasMoved: false };
    describeSelection('');
  },

  /** A dragged shape is painted from memory, and stored once, when it is dropped. */
  drag(x, y) {
    const [dx, dy] = [x - gesture.x, y - gesture.y];
    gesture = { x, y, hasMoved: true };
    if (!selected) return COMMANDS.pan(dx, dy);
    for (const side of ['x1', 'x2']) selected[side] += dx / view.scale;
    for (const side of ['y1', 'y2']) selected[side] += dy / view.scale;
  },

  release() {
    if (!selected || !gesture.hasMoved) return;
    const { id, x1, y1, x2, y2 } = selected;
    // If the write fails, the shape is painted where it still is.
    selected = undefined;
    shapes.update(x1, y1, x2, y2, id);
    selected = shapes.get(id);
    describeSelection(' Saved.');
  },
};

function describeSelection(note) {
  if (!selected) return postMessage({ selection: 'Click a shape to select it.' });
  const { id, x1, y1, x2, y2 } = selected;
  postMessage({
    selection: `Shape ${id} is at ${Math.round((x1 + x2) / 2)}, ${Math.round((y1 + y2) / 2)}.${note}`,
  });
}

function paintFrame() {
  isFrameDue = false;
  const [x1, y1] = toDrawing(0, 0);
  const start = performance.now();
  const visible = shapes.coordinatesIn(x1, y1, ...toDrawing(screen.width, screen.height));
  const time = (performance.now() - start).toFixed(1);
  const scale = view.scale * screen.density;
  paint(context, visible, { scale, left: -x1 * scale, top: -y1 * scale }, selected);
  postMessage({
    view,
    status: `${visible.ids.length.toLocaleString('en')} shapes in view, found in ${time} ms`,
  });
}

async function handle({ canvas, view: savedView, command, args }) {
  if (canvas) {
    context = canvas.getContext('2d');
    view = savedView ?? view;
    shapes = await openShapes((status) => postMessage({ status }));
    return describeSelection('');
  }
  if (!shapes) return;
  if (!isFrameDue) requestAnimationFrame(paintFrame);
  isFrameDue = true;
  COMMANDS[command](...args);
}

// Input that comes while the drawing opens waits for it.
let queue = Promise.resolve();
onmessage = ({ data }) => {
  queue = queue.then(() => handle(data)).catch((error) => postMessage({ selection: error.message }));
};
