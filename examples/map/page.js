// The page only draws. Every hit comes from the index, through the server.
/* global document, DOMPoint, fetch, URLSearchParams */
const NAMES_SHOWN = 4;

const byId = (id) => document.getElementById(id);
const paths = new Map();

for (const { id, geometry } of await (await fetch('shapes')).json()) {
  const rings = geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat();
  const path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
  path.setAttribute('d', rings.map((ring) => `M${ring.join(' ')}z`).join(''));
  path.dataset.id = id;
  paths.set(id, byId('counties').appendChild(path));
}

/** Makes a function that asks `route`, gives the hits the class `role`, and describes them in the element `role`. */
function highlighter(route, role, describe) {
  let latest = 0;
  return async (parameters) => {
    const request = ++latest;
    try {
      const hits = await (await fetch(`${route}?${new URLSearchParams(parameters)}`)).json();
      // Answers can overtake one another.
      if (request !== latest) return;
      for (const path of document.querySelectorAll(`path.${role}`)) path.classList.remove(role);
      for (const { id } of hits) paths.get(id).classList.add(role);
      byId(role).textContent = describe(hits.map(({ name }) => name));
    } catch {
      byId(role).textContent = 'The server gave no answer.';
    }
  };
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
let dragStart;
map.addEventListener('pointerdown', (event) => {
  map.setPointerCapture(event.pointerId);
  dragStart = placeOf(event);
  selectBetween(dragStart, dragStart);
});
map.addEventListener('pointermove', (event) => {
  if (map.hasPointerCapture(event.pointerId)) selectBetween(dragStart, placeOf(event));
  else hover(placeOf(event));
});
