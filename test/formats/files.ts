import { writeFileSync } from 'node:fs';
import { readEntries, type ReadOptions } from 'spanlite/formats';
import { tempPath } from '../support/stores.js';

export function fileOf(name: string, contents: string | Uint8Array) {
  const path = tempPath(name);
  writeFileSync(path, contents);
  return path;
}

export function read(name: string, contents: string | Uint8Array, options?: ReadOptions) {
  return [...readEntries(fileOf(name, contents), options)] as Record<string, unknown>[];
}

/** The coordinates of each row of CSV or JSON text. */
export function keysOf(contents: string, options?: ReadOptions) {
  return read(contents.startsWith('{') ? 'rows.json' : 'rows.csv', contents, options).map(
    ({ begin, end, x1, y1, x2, y2 }) =>
      (begin === undefined ? [x1, y1, x2, y2] : [begin, end]).map((key) =>
        key instanceof Date ? key.toISOString() : key,
      ),
  );
}

/** What reading a file says. */
export function notesOf(contents: string | Uint8Array, options?: ReadOptions, name = 'rows.csv') {
  const file = readEntries(fileOf(name, contents), options);
  Array.from(file as Iterable<unknown>);
  return file.notes().join('\n');
}

export function point(x: number, y: number, more: object = {}) {
  return { type: 'Feature', properties: {}, geometry: { type: 'Point', coordinates: [x, y] }, ...more };
}
