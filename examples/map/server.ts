// A map of counties and cities. Hover to see a county, drag to select several, and scroll to zoom.
// Usage: npx tsx examples/map/server.ts [file] [port]
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { open, SpanliteError } from 'spanlite';
import { featureIndex, type FeatureInfo } from 'spanlite/geo';
import { DEFAULT_PATH, indexCounties, nameOf } from '../counties/counties.js';
import { clustersIn } from './cities.js';

const [path = DEFAULT_PATH, port = '0'] = process.argv.slice(2);
if (!existsSync(path)) indexCounties(path);
const store = open(path);
const counties = featureIndex(store, 'counties');

interface Reply {
  status: number;
  type: string;
  body: string;
}

function json(value: unknown, status = 200): Reply {
  return { status, type: 'application/json', body: JSON.stringify(value) };
}

function file(name: string, type: string): Reply {
  return { status: 200, type, body: readFileSync(new URL(name, import.meta.url), 'utf8') };
}

function named(found: FeatureInfo[]): Reply {
  const hits = found.map((county) => ({ id: county.id, name: nameOf(county) }));
  return json(hits.sort((a, b) => a.name.localeCompare(b.name)));
}

function answer(target: string): Reply {
  const [route, query] = target.split('?');
  // A missing value becomes NaN, which the index refuses by its name.
  const number = (name: string): number => Number(new URLSearchParams(query).get(name) || NaN);
  switch (route) {
    case '/':
      return file('page.html', 'text/html');
    case '/page.js':
      return file('page.js', 'text/javascript');
    case '/shapes':
      return json(Array.from(counties.scan(), ({ id, feature }) => ({ id, geometry: feature.geometry })));
    case '/at':
      return named(counties.find(number('x'), number('y')));
    case '/in':
      return named(counties.findRange(number('west'), number('south'), number('east'), number('north')));
    case '/clusters':
      return json(
        clustersIn(store, {
          x1: number('west'),
          y1: number('south'),
          x2: number('east'),
          y2: number('north'),
        }),
      );
    default:
      return json({ error: 'There is no such page.' }, 404);
  }
}

const server = createServer((request, response) => {
  let reply: Reply;
  try {
    reply = answer(request.url ?? '/');
  } catch (error) {
    if (!(error instanceof SpanliteError)) throw error;
    reply = json({ error: error.message }, error.code === 'INVALID_INPUT' ? 400 : 500);
  }
  response.writeHead(reply.status, { 'content-type': `${reply.type}; charset=utf-8` }).end(reply.body);
});

server.listen(Number(port), '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
