import * as z from 'zod/mini';
import { mismatch, show, SpanliteError } from '../errors.js';
import type { OpenOptions, RectangleSet, SegmentTree, Store } from '../index.js';
import { registryOf } from '../storage/registry.js';
import { parse } from '../util/validate.js';

const CLASS_NAMES = { workbook: 'Workbook', tracker: 'DirtyCellTracker', stringPool: 'StringPool' };

const openOptions = z.strictObject({ create: z.optional(z.boolean()) });

/** Checks the options of a constructor. */
export function mayCreate(options: OpenOptions = {}): boolean {
  return parse(openOptions, options, 'options').create ?? true;
}

/**
 * Opens an index and makes sure that it has `role`. A new or empty index is given the role.
 * An index that the application uses for something else is refused.
 */
export function claim<Index extends RectangleSet | SegmentTree>(
  store: Store,
  name: string,
  role: keyof typeof CLASS_NAMES,
  create: boolean,
  openIndex: () => Index,
): Index {
  const registry = registryOf(store);
  const open = (): Index => {
    const index = openIndex();
    const isFree = (): boolean => !registry.roleOf(name) && index.metadata === undefined && index.isEmpty;
    // Another process may claim it while we wait for the lock.
    if (create && isFree()) store.transaction(() => isFree() && registry.setRole(name, { name: role }));
    const found = registry.roleOf(name)?.name;
    if (found === role || (role === 'tracker' && found === 'workbookPart')) return index;
    throw mismatch(name, `is not a ${CLASS_NAMES[role]}. Use another name`);
  };
  // A new index and its role are one commit.
  return create && !registry.find(name) ? store.transaction(open) : open();
}

/** The error for entries that were changed through the underlying index. */
export function tampered(name: string, problem: string): SpanliteError {
  return new SpanliteError(
    'CORRUPT',
    `Index ${show(name)} was changed from outside spanlite/sheet: ${problem}. Restore a backup.`,
  );
}
