import { SpanliteError } from '../../errors.js';
import type { Session } from '../../storage/session.js';
import type { StoredEntryIndex } from '../entries/head.js';
import { entrySetOf } from '../storages.js';
import type { SourceStorage } from './source-storage.js';

/** Creates an index on a table and builds it, all or nothing. */
export function createFollowing(session: Session, open: () => StoredEntryIndex): StoredEntryIndex {
  return session.write(() => {
    const index = open();
    const { follower } = entrySetOf(index).storage as SourceStorage;
    // Another process may have made it while we waited for the lock.
    index.write(() => index.head.followed ?? follower.rebuild({}, true));
    return index;
  });
}

/**
 * Restores triggers that a migration has dropped, so that they guard the writes that come before the first query.
 * If it fails, that query says why. The caller must get its handle, or it could not call `rebuild`.
 */
export function catchUpQuietly(index: StoredEntryIndex): void {
  if (index.session.connection.readonly) return;
  try {
    index.read(() => index.stamp);
  } catch (error) {
    // A full disk may have undone the caller's transaction.
    if (!(error instanceof SpanliteError) || error.code === 'DISK_FULL' || error.code === 'IO') throw error;
  }
}
