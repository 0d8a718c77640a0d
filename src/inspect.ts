// Looks at the indices of a file without being told their kinds, for `list` and `verify`.
import { monoidTreeKind } from './arrays/monoid/kind.js';
import { aggregateTreeKind } from './arrays/aggregate/kind.js';
import { boxSetKind, rectangleSetKind, segmentTreeKind } from './spatial/kinds.js';
import { matrixKind } from './arrays/matrix/kind.js';
import type { IndexKind, StoredIndex } from './storage/stored-index.js';
import { hasCode, show, SpanliteError } from './errors.js';
import { findStrayRows, indexNames, readMetadata } from './storage/tables/catalog.js';
import { findPageDamage } from './storage/maintenance.js';
import { NodeAudit } from './storage/nodes/audit.js';
import type { Registry } from './storage/registry.js';

const KINDS: IndexKind[] = [
  segmentTreeKind,
  rectangleSetKind,
  boxSetKind,
  aggregateTreeKind,
  monoidTreeKind,
  matrixKind,
];

function kindNamed(name: string): IndexKind | undefined {
  return KINDS.find((kind) => kind.name === name);
}

/** Opens an existing index as whatever kind it is. */
export function openAnyKind(registry: Registry, name: string): StoredIndex {
  const stored = registry.require(name).kind;
  const kind = kindNamed(stored);
  if (!kind) {
    throw new SpanliteError(
      'CORRUPT',
      `Index ${show(name)} is of the unknown kind ${show(stored)}. Restore a backup.`,
    );
  }
  return registry.open(kind, name);
}

/** Returns undefined if damage hides it, or if the index cannot catch up with its table. */
export function sizeOf(index: StoredIndex): number | undefined {
  try {
    return index.read(() => index.intactHead && index.kind.size(index.intactHead));
  } catch (error) {
    if (isFaultOfTable(error)) return undefined;
    throw error;
  }
}

/** What a read throws if an index cannot catch up with the application's table. */
function isFaultOfTable(error: unknown): error is SpanliteError {
  return (['INDEX_MISMATCH', 'INVALID_INPUT', 'OVERLAP', 'READONLY'] as const).some((code) =>
    hasCode(error, code),
  );
}

/** The problems of one index, or of the whole file. */
export function findProblems(registry: Registry, name: string | undefined): string[] {
  const { session } = registry;
  registry.restoreTables();
  session.transaction.flush();
  if (name !== undefined) return session.snapshot(() => problemsOf(registry, name));
  // Each part has a snapshot of its own, because SQLite may end a transaction that meets a damaged page.
  const parts = [
    () => findPageDamage(session),
    () => findStrayRows(session),
    () =>
      indexNames(session).flatMap((each) =>
        registry.find(each) ? problemsOf(registry, each) : [`The name of index ${show(each)} is damaged.`],
      ),
  ];
  return parts.flatMap((part) => reportingDamage(() => session.snapshot(part)));
}

function problemsOf(registry: Registry, name: string): string[] {
  return reportingDamage(() => {
    const index = openAnyKind(registry, name);
    try {
      // What memory holds proves nothing about the file.
      index.read(() => index.forget());
    } catch (error) {
      if (isFaultOfTable(error)) return [error.message];
      throw error;
    }
    const audit = new NodeAudit(index.nodes);
    const fatal = reportingDamage(() =>
      index.readLocked(() => {
        index.kind.check(index, audit);
        audit.reportOrphans();
        readMetadata(index.session, index.id, name);
        registry.roleOf(name);
        return [];
      }),
    );
    return [...audit.problems.map((problem) => `Index ${show(name)}: ${problem}.`), ...fatal];
  });
}

function reportingDamage(check: () => string[]): string[] {
  try {
    return check();
  } catch (error) {
    if (!hasCode(error, 'CORRUPT')) throw error;
    return [error.advised?.problem ?? error.message];
  }
}
