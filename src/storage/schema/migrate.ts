import { show, SpanliteError } from '../../errors.js';
import { atomically, type Driver, scalar } from '../sqlite/driver.js';
import { Statements } from '../sqlite/statement.js';
import { assertKnownFormat } from '../tables/catalog.js';
import { moveGeometryOutOfEntries } from '../tables/geometry-table.js';
import { MIGRATIONS } from './embedded-migrations.js';
import { upgradeToFormat2 } from './format-2.js';
import { moveRolesOutOfMetadata } from './format-3.js';

/** For each format, the steps that follow its SQL and convert what an older file holds. */
const STEPS: Record<number, ((sql: Statements) => void)[] | undefined> = {
  2: [moveGeometryOutOfEntries, upgradeToFormat2],
  3: [moveRolesOutOfMetadata],
};

/** Applies the missing migrations, all or none. Returns whether any was missing. */
export function migrate(db: Driver, migrations = MIGRATIONS): boolean {
  if (formatVersion(db, migrations) === migrations.length) return false;
  atomically(db, 'BEGIN IMMEDIATE', () => {
    // Another process may have migrated while we waited for the lock.
    const found = formatVersion(db, migrations);
    for (let version = found; version < migrations.length; version++) {
      const { name, sql } = migrations[version];
      db.exec(sql);
      for (const step of (found > 0 && STEPS[version + 1]) || []) step(new Statements(db));
      db.prepare('INSERT INTO spanlite_migrations (version, name) VALUES (?, ?)').run(version + 1, name);
    }
    // New stamps make every open store look at the format again.
    db.exec('UPDATE spanlite_indices SET stamp = abs(random() % 4503599627370496)');
  });
  return true;
}

/** The number of migrations the file has been through. Throws if this release does not know them all. */
export function formatVersion(db: Driver, migrations = MIGRATIONS): number {
  if (scalar(db, "SELECT count(*) FROM main.sqlite_master WHERE name = 'spanlite_migrations'") === 0)
    return 0;
  const version = Number(scalar(db, 'SELECT max(version) FROM spanlite_migrations'));
  assertKnownFormat(version, db.name, migrations.length);
  return version;
}

/** For a store that cannot migrate. It reads an older format as it is. */
export function requireIndices(db: Driver): void {
  if (formatVersion(db) > 0) return;
  throw new SpanliteError('NOT_FOUND', `${show(db.name)} holds no spanlite indices. Check the path.`);
}
