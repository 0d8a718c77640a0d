// Converts one point in every EPSG coordinate system, and compares the result with GDAL's.
// It needs GDAL's Python bindings, which Debian's gdal-bin installs.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import type { Point } from 'geojson';
import { expect, test } from 'vitest';
import { importFile, InputError, readFeatures } from 'spanlite/formats';
import { loose, pointShape, shapefile } from '../formats/parse/geo/writers.js';
import { testStore } from '../support/stores.js';

type Sample = { code: number; at: number[]; point: number[] | null; definitions: Record<string, string> };

const WORDINGS = ['WKT1_ESRI', 'WKT1_GDAL'];
const TOLERANCE_METRES = 10;
/** No datum is this far from WGS 84, so a warning does not excuse such an error. */
const WARNED_TOLERANCE_METRES = 3000;
/** Esri's wording cannot say that these two grids count southwards and westwards. They only get the warning. */
const WITHOUT_AXES = [8044, 8045];

async function askGdal(): Promise<Sample[]> {
  const parts = availableParallelism();
  const runs = Array.from({ length: parts }, (_, part) =>
    promisify(execFile)(
      process.env.GDAL_PYTHON ?? '/usr/bin/python3',
      ['test/real/epsg-points.py', `${part}`, `${parts}`, ...WORDINGS],
      { maxBuffer: 2 ** 28 },
    ),
  );
  const lines = (await Promise.all(runs)).flatMap(({ stdout }) => stdout.trim().split('\n'));
  return lines.map((line) => JSON.parse(line));
}

/** Accurate for short distances. */
function metresBetween([x1, y1]: number[], [x2, y2]: number[]) {
  const east = ((x1 - x2 + 900) % 360) - 180;
  return 111_195 * Math.hypot(east * Math.cos((y1 * Math.PI) / 180), y1 - y2);
}

test('every EPSG system is converted to within 10 m, warned about, or refused', async () => {
  const samples = (await askGdal()).filter(({ point }) => point);
  const store = testStore(':memory:');
  const path = loose(shapefile([pointShape(0, 0)]));
  const counts: Record<string, Record<string, number>> = {};
  const wrong: string[] = [];

  function outcomeOf(prj: string, at: number[], isExcused: boolean) {
    writeFileSync(path.replace(/shp$/, 'prj'), prj);
    try {
      const [{ geometry }] = readFeatures(path, { toLonLat: true });
      const distance = metresBetween((geometry as Point).coordinates, at);
      if (distance <= TOLERANCE_METRES) return 'right';
      const { notes } = importFile(store, 'a', path, { toLonLat: true, replace: true });
      const isWarned = notes.join().includes('may be off');
      return isWarned && (isExcused || distance <= WARNED_TOLERANCE_METRES) ? 'warned' : 'wrong';
    } catch (error) {
      if (error instanceof InputError) return 'refused';
      throw error;
    }
  }

  for (const { code, at, point, definitions } of samples) {
    writeFileSync(path, shapefile([pointShape(point![0], point![1])])['a.shp']);
    for (const [wording, prj] of Object.entries(definitions)) {
      const outcome = outcomeOf(prj, at, wording === 'WKT1_ESRI' && WITHOUT_AXES.includes(code));
      (counts[wording] ??= { right: 0, warned: 0, refused: 0, wrong: 0 })[outcome]++;
      if (outcome === 'wrong') wrong.push(`EPSG:${code} as ${wording}`);
    }
  }
  console.table(counts);
  expect(wrong).toEqual([]);
  // Refusing or warning about everything must not pass.
  for (const wording of WORDINGS) {
    expect(counts[wording].right).toBeGreaterThan(samples.length / 2);
    expect(counts[wording].refused).toBeLessThan(samples.length / 100);
  }
}, 600_000);
