import { statSync } from 'node:fs';
import { show, SpanliteError } from '../../errors.js';
import { counted } from '../../formats/advice.js';
import type { Dataset } from '../../formats/dataset/dataset.js';
import { BoxSetPlane } from '../../formats/dataset/plane.js';
import { openDataset, requireIndex } from '../../formats/dataset/open-dataset.js';
import type { Cell } from '../../formats/export/write.js';
import { describeCrs } from '../../formats/parse/geo/crs.js';
import type { IndexInfo, Store } from '../../index.js';
import { FAILURE, messageOf, SUCCESS } from '../failure.js';
import { print, printable, tell } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import { maintaining, reading, withStore } from '../stores.js';
import { tableLines } from '../table.js';

const MOST_LISTED = 30;

type Facts = Record<string, Cell>;

export function infoCommand(db: string, name: string | undefined): void {
  reading(db, (store) => {
    if (name === undefined) {
      const indices = store.list().map((index) => factsOf(store, index));
      const header = ['name', 'kind', 'size', 'key', 'bounds', 'extent'];
      if (indices.some(({ crs }) => crs !== undefined)) header.push('crs');
      print(tableLines({ header, cellsOf: (facts: Facts) => header.map((fact) => facts[fact]) }, indices));
      if (indices.length === 0) tell('The file has no indices.');
    } else {
      const facts = Object.entries(factsOf(store, requireIndex(store, name))).filter(
        ([, value]) => value !== undefined,
      );
      print(facts.map(([fact, value]) => `${`${fact}:`.padEnd(13)}${printable(String(value))}\n`));
    }
  });
}

function factsOf(store: Store, { name, kind, size, options, role }: IndexInfo): Facts {
  const { source, ...plain } = options;
  const table = source?.table;
  const stored = Object.entries({ ...plain, table }).map(([option, value]) => [
    option,
    value === undefined ? value : String(value),
  ]);
  const facts: Facts = { name, kind, size: size ?? 'unknown', ...Object.fromEntries(stored) };
  if (!hasEntries(kind)) return facts;
  try {
    const dataset = openDataset(store, name);
    const { profile, keys } = dataset;
    const isLine = dataset.kind === 'intervals';
    const extent = dataset.extent()?.map((key, i) => keys.write(key, isLine && i === 1));
    return {
      ...facts,
      kind: dataset.kind === 'features' ? 'featureIndex' : role === 'rangeMap' ? role : kind,
      size: dataset.size,
      key: keys.spelling.key,
      extent: extent?.join(isLine ? '..' : ','),
      ...furtherExtents(dataset),
      crs: dataset.kind === 'features' && dataset.index.crs ? describeCrs(dataset.index.crs) : undefined,
      groups: listed(dataset.groups()),
      source: profile?.format,
      coordinates: listed([...new Set(profile?.keyColumns)]),
      id: profile?.idColumn,
      group: profile?.groupColumn,
      data: listed(dataset.dataColumns ?? []),
      tz: profile?.tz,
      dateOrder: profile?.dateOrder,
    };
  } catch (error) {
    // One damaged index must not hide the others.
    if (!(error instanceof SpanliteError)) throw error;
    tell(messageOf(error));
    return facts;
  }
}

/** The extent of each axis of a box set after the second, under the axis's name. */
function furtherExtents({ index, furtherAxes = [] }: Dataset): Facts {
  const further = (index instanceof BoxSetPlane && index.extent?.further) || [];
  return Object.fromEntries(
    furtherAxes.map(({ name, keys }, axis) => [
      name,
      further
        .slice(2 * axis, 2 * axis + 2)
        .map((key, i) => keys.write(key, i === 1))
        .join('..') || undefined,
    ]),
  );
}

function listed(names: (string | number)[]): string | undefined {
  const rest = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '';
  return names.length > 0 ? names.slice(0, MOST_LISTED).join(', ') + rest : undefined;
}

export function verifyCommand(db: string, name: string | undefined): number {
  const { ok, problems, hasPacked } = withStore(db, { readonly: true }, (store) => {
    if (name !== undefined) requireIndex(store, name);
    const result = store.verify(name);
    return { ...result, hasPacked: !result.ok && mayHavePacked(store, name) };
  });
  print((ok ? ['ok'] : problems).map((line) => `${printable(line)}\n`));
  const advice = hasPacked
    ? 'The leaves of a packed index are the only copy of its entries. If they are damaged, restore a backup or import the file again.'
    : '"spanlite rebuild" repairs damaged nodes from the entries.';
  if (!ok) tell(`spanlite: Found ${counted(problems.length, 'problem')}. ${advice}`);
  return ok ? SUCCESS : FAILURE;
}

function mayHavePacked(store: Store, only: string | undefined): boolean {
  try {
    return store.list().some(({ name, options }) => options.storage === 'packed' && name === (only ?? name));
  } catch {
    return true;
  }
}

export function rebuildCommand(db: string, only: string | undefined): void {
  maintaining(db, (store) => {
    for (const { name, kind } of only === undefined ? store.list() : [requireIndex(store, only)]) {
      if (!hasEntries(kind)) {
        tell(
          `Index ${show(name)} is of the kind ${kind}, whose nodes are its data. It has nothing to rebuild.`,
        );
        continue;
      }
      const index = store[kind as 'rectangleSet'](name);
      withProgressBar((bar) => index.rebuild({ onProgress: bar.update }));
      tell(`Rebuilt ${show(name)}.`);
    }
  });
}

/** Compacting affects the whole file, so the name of an index is only checked. */
export function compactCommand(db: string, name: string | undefined): void {
  const before = maintaining(db, (store) => {
    if (name !== undefined) requireIndex(store, name);
    const { size } = statSync(db);
    store.compact();
    return size;
  });
  tell(`Compacted ${db} from ${counted(before, 'byte')} to ${counted(statSync(db).size, 'byte')}.`);
}

function hasEntries(kind: IndexInfo['kind']): boolean {
  return kind === 'segmentTree' || kind === 'rectangleSet' || kind === 'boxSet';
}
