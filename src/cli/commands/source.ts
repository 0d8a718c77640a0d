// The commands `index` and `drop`.
import { existsSync } from 'node:fs';
import { show, SpanliteError } from '../../errors.js';
import { counted } from '../../formats/advice.js';
import { requireIndex } from '../../formats/dataset/open-dataset.js';
import type { Store } from '../../index.js';
import { hasTriggers } from '../../storage/node/find-triggers.js';
import { tell } from '../output.js';
import type { IndexFlags } from '../source-usage.js';
import { maintaining, withStore } from '../stores.js';

export function indexCommand(db: string, name: string, flags: IndexFlags): void {
  if (!existsSync(db))
    throw new SpanliteError('NOT_FOUND', `There is no database ${show(db)}. Check the path.`);
  const size = withStore(db, {}, (store) => sizeOfIndex(store, name, flags));
  tell(`Index ${show(name)} follows table ${show(flags.table)}, and holds ${counted(size, 'row')}.`);
}

function sizeOfIndex(store: Store, name: string, flags: IndexFlags): number {
  const { table, id, group, weight, where, unit, begin, end, x1, y1, x2, y2 } = flags;
  const source = { table, id, group, weight, where, unit };
  const options = {
    bounds: flags.closed ? ('closed' as const) : undefined,
    overlap: flags.rejectOverlap ? ('reject' as const) : undefined,
  };
  if (x1 !== undefined && y1 !== undefined)
    return store.rectangleSet(name, { ...options, source: { ...source, x1, y1, x2, y2 } }).size;
  const key = flags.key ?? (unit && 'date');
  return store.segmentTree(name, {
    ...options,
    key,
    source: { ...source, begin: begin as string, end: end as string },
  }).size;
}

export function dropCommand(db: string, name: string): void {
  // A migration tool may have dropped our tables. The triggers that it left fail every write.
  if (hasTriggers(db, name)) withStore(db, {}, (store) => store.drop(name));
  else maintaining(db, (store) => store.drop(name) || requireIndex(store, name));
  tell(`Dropped ${show(name)}. "spanlite compact" returns its space to the file system.`);
}
