// Imports a generated GeoJSON file through the built command, and reports its time and peak memory.
// Usage: npm run bench:import -- [megabytes = 500] [vertices per feature = 60; 1 for points]
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describeMachine, microseconds, printHeader, printRow, rounded, scratchPath } from './measure.js';

const MOST_MEMORY_MB = 400;
const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
/** Makes the process print its own peak, in kilobytes, which covers its worker threads. */
const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.log(process.resourceUsage().maxRSS));`)}`;

const [megabytes = 500, vertices = 60] = process.argv.slice(2).map(Number);

function feature(id: number): string {
  // Irrational steps spread the features evenly, and the same way in every run.
  const [x, y] = [((id * Math.SQRT2) % 1) * 358 - 179, ((id * Math.PI) % 1) * 160 - 80];
  const ring = Array.from({ length: vertices }, (_, i) => {
    const angle = (2 * Math.PI * i) / vertices;
    const radius = 0.02 + 0.01 * Math.sin(id + 5 * angle);
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)].map(
      (at) => Math.round(at * 1e6) / 1e6,
    );
  });
  const geometry =
    vertices === 1
      ? { type: 'Point', coordinates: ring[0] }
      : { type: 'Polygon', coordinates: [[...ring, ring[0]]] };
  return JSON.stringify({ type: 'Feature', properties: { name: `parcel ${id}`, zone: id % 97 }, geometry });
}

/** Writes one collection on one line, and gives the number of its features. */
function generate(path: string): number {
  const file = openSync(path, 'w');
  let bytes = writeSync(file, '{"type":"FeatureCollection","features":[');
  let count = 0;
  while (bytes < megabytes * 1e6) {
    const separator = count > 0 ? ',' : '';
    bytes += writeSync(file, separator + Array.from({ length: 100 }, () => feature(count++)).join());
  }
  writeSync(file, ']}');
  closeSync(file);
  return count;
}

function spanlite(...args: string[]): string[] {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_PEAK, MAIN, ...args], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  return stdout.trim().split('\n');
}

const db = scratchPath();
const file = `${scratchPath()}.geojson`;
const features = generate(file);
let peakMb = NaN;
const seconds =
  microseconds(() => (peakMb = (Number(spanlite('import', db, 'parcels', file)[0]) * 1024) / 1e6)) / 1e6;
if (
  !spanlite('info', db, 'parcels').some((line) => line.startsWith('size:') && line.endsWith(` ${features}`))
)
  throw new Error(`The index does not hold all ${features} features.`);

console.log(describeMachine());
printHeader('Importing GeoJSON', ['file, MB', 'features', 'seconds', 'peak memory, MB', 'database, MB']);
printRow([statSync(file).size / 1e6, features, seconds, peakMb, statSync(db).size / 1e6].map(rounded));
if (!(peakMb <= MOST_MEMORY_MB)) throw new Error(`The import took more than ${MOST_MEMORY_MB} MB.`);
