// The page only passes input to the worker, which has the database and paints the canvas.
const canvas = document.querySelector('canvas');
const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
const send = (command, ...args) => worker.postMessage({ command, args });
const zoomAtCentre = (factor) => send('zoom', canvas.clientWidth / 2, canvas.clientHeight / 2, factor);

worker.onmessage = ({ data: { view, ...texts } }) => {
  if (view) sessionStorage.view = JSON.stringify(view);
  for (const [id, text] of Object.entries(texts)) document.getElementById(id).textContent = text;
};
worker.onerror = ({ message = 'The worker did not start.' }) => {
  document.getElementById('status').textContent = message;
};

const offscreen = canvas.transferControlToOffscreen();
worker.postMessage({ canvas: offscreen, view: JSON.parse(sessionStorage.view ?? 'null') }, [offscreen]);
new ResizeObserver(() => send('resize', canvas.clientWidth, canvas.clientHeight, devicePixelRatio)).observe(
  canvas,
);

canvas.onpointerdown = ({ button, pointerId, offsetX, offsetY }) => {
  if (button !== 0) return;
  canvas.setPointerCapture(pointerId);
  send('press', offsetX, offsetY);
};
canvas.onpointermove = ({ pointerId, offsetX, offsetY }) => {
  if (canvas.hasPointerCapture(pointerId)) send('drag', offsetX, offsetY);
};
canvas.onlostpointercapture = () => send('release');
canvas.onwheel = (event) => {
  event.preventDefault();
  send('zoom', event.offsetX, event.offsetY, 2 ** (-event.deltaY / 300));
};

const KEYS = {
  ArrowLeft: () => send('pan', 80, 0),
  ArrowRight: () => send('pan', -80, 0),
  ArrowUp: () => send('pan', 0, 80),
  ArrowDown: () => send('pan', 0, -80),
  '+': () => zoomAtCentre(2),
  '-': () => zoomAtCentre(0.5),
};
canvas.onkeydown = ({ key }) => void KEYS[key]?.();
document.getElementById('in').onclick = KEYS['+'];
document.getElementById('out').onclick = KEYS['-'];
document.getElementById('all').onclick = () => send('showAll');
