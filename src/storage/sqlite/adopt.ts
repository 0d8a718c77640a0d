import { invalid } from '../../errors.js';
import { migrate, requireIndices } from '../schema/migrate.js';
import type { Connection, ConnectionSettings } from './connection.js';
import type { Driver } from './driver.js';
import { translateFrom } from './driver-errors.js';

/** Uses the application's handle as it is. `setUp` returns the real path of its file, if the platform has one. */
export function adopt(
  db: Driver,
  settings: ConnectionSettings,
  setUp: () => string | undefined,
): Pick<Connection, 'db' | 'path' | 'shared' | 'readonly' | 'exclusive'> {
  if (settings.exclusive) {
    throw invalid('The exclusive option needs a path, because a handle is shared with the application.');
  }
  const readonly = settings.readonly || db.readonly;
  try {
    if (readonly || !settings.create) requireIndices(db);
    if (!readonly) migrate(db);
    return { db, path: setUp(), shared: true, readonly, exclusive: false };
  } catch (error) {
    db.release?.();
    throw translateFrom(db, error);
  }
}
