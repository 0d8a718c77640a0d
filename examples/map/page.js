// The page only draws. Every hit comes from the index, through the server.
/* global document, DOMPoint, fetch, URLSearchParams */
const NAMES_SHOWN = 4;
/** The narrowest and the widest view, in the units of the map. */
const WIDTHS = [0.05, 300];

const byId = (id) => document.getElementById(id);
const paths = new Map();

function add(parent, tag, attributes) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

for (const { id, geometry } of await (await fetch('shapes')).json()) {
  const rings = geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat();
  const d = rings.map((ring) => `M${ring.join(' ')}z`).join('');
  paths.set(id, add(byId('counties'), 'path', { d, 'data-id': id }));
}

/** Makes a function that asks `route` and passes the answer to `show`. A failure is reported in the element `status`. */
function asker(route, status, show) {
  let latest = 0;
  return async (parameters) => {
    const request = ++latest;
    try {
      const answer = await (await fetch(`${route}?${new URLSearchParams(parameters)}`)).json();
      // Answers can overtake one another.
      if (request === latest) show(answer);
    } catch {
      byId(status).textContent = 'The server did not answer.';
    }
  };
}

/** Makes a function that asks `route`, gives the hits the class `role`, and describes them in the element `role`. */
function highlighter(route, role, describe) {
  return asker(route, role, (hits) => {
    for (const path of document.querySelectorAll(`path.${role}`)) path.classList.remove(role);
    for (const { id } of hits) paths.get(id).classList.add(role);
    byId(role).textContent = describe(hits.map(({ name }) => name));
  });
}

const hover = highlighter('at', 'hovered', (names) => names.join(' / ') || 'No county here.');
const select = highlighter('in', 'selected', (names) => {
  const more = names.length > NAMES_SHOWN ? '; …' : '';
  return names.length > 0
    ? `${names.length} selected: ${names.slice(0, NAMES_SHOWN).join('; ')}${more}`
    : 'None selected.';
});

function placeOf({ clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(byId('globe').getScreenCTM().inverse());
  return { x, y };
}

function selectBetween(a, b) {
  const [west, east] = [Math.min(a.x, b.x), Math.max(a.x, b.x)];
  const [south, north] = [Math.min(a.y, b.y), Math.max(a.y, b.y)];
  const outline = { x: west, y: south, width: east - west, height: north - south };
  for (const [name, value] of Object.entries(outline)) byId('window').setAttribute(name, value);
  select({ west, south, east, north });
}

const map = byId('map');
const view = map.viewBox.baseVal;
const globe = byId('globe').transform.baseVal.getItem(0).matrix;
const compact = new Intl.NumberFormat('en', { notation: 'compact' });

/** A cluster shows its number of cities, and its size shows their population. */
const drawClusters = asker('clusters', 'selected', (clusters) => {
  const pixel = view.width / map.clientWidth;
  byId('clusters').replaceChildren();
  for (const { x, y, count, population, name } of clusters) {
    const transform = `translate(${x * globe.a} ${y * globe.d}) scale(${pixel})`;
    const mark = add(byId('clusters'), 'g', {
      transform,
      class: name ? 'city' : 'cluster',
      'data-count': count,
    });
    add(mark, 'circle', { r: name ? 2 : Math.max(2.5 * Math.log10(population) - 5, 7) });
    add(mark, 'text', { y: name ? 2 : 0 }).textContent = name ?? compact.format(count);
  }
});

function showView() {
  const { x, y, width, height } = view;
  drawClusters({
    west: x / globe.a,
    south: (y + height) / globe.d,
    east: (x + width) / globe.a,
    north: y / globe.d,
  });
}

/** Moves the view so that the place `to` appears where `from` was. */
function pan(from, to) {
  view.x += (to.x - from.x) * globe.a;
  view.y += (to.y - from.y) * globe.d;
  showView();
}

function zoom(event) {
  event.preventDefault();
  const anchor = placeOf(event);
  const width = Math.min(Math.max(view.width * 2 ** (event.deltaY / 400), WIDTHS[0]), WIDTHS[1]);
  view.height *= width / view.width;
  view.width = width;
  pan(placeOf(event), anchor);
}

let dragStart;
map.addEventListener('wheel', zoom, { passive: false });
map.addEventListener('pointerdown', (event) => {
  map.setPointerCapture(event.pointerId);
  dragStart = placeOf(event);
  if (!event.shiftKey) selectBetween(dragStart, dragStart);
});
map.addEventListener('pointermove', (event) => {
  if (!map.hasPointerCapture(event.pointerId)) hover(placeOf(event));
  else if (event.shiftKey) pan(placeOf(event), dragStart);
  else selectBetween(dragStart, placeOf(event));
});
showView();
