import { existsSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { invalid, show, SpanliteError } from '../../errors.js';
import { syncFolder } from '../../util/sync-folder.js';
import { checkPath, leaveWalMode, type OpenFile } from './connect.js';
import { scalar } from '../sqlite/driver.js';
import { translate } from '../sqlite/driver-errors.js';

/** Copies the whole database, as of one commit, while it stays in use. */
export async function backup(file: OpenFile, target: string): Promise<void> {
  const copy = file.db.backup?.bind(file.db);
  if (!copy) {
    throw new SpanliteError(
      'UNSUPPORTED',
      'This driver has no online backup. Run VACUUM INTO on your handle instead.',
    );
  }
  const isNew = !existsSync(target);
  try {
    const deadline = Date.now() + Number(scalar(file.db, 'PRAGMA busy_timeout'));
    const path = checkPath(target);
    if (isSameFile(path, file.path)) {
      throw invalid(`${show(target)} is the database itself. Back up to another path.`);
    }
    // Through a WAL, a full disk could leave the copy outside the file, and the size of a page could not change.
    leaveWalMode(path);
    while (!(await copy(path))) {
      if (Date.now() > deadline) {
        throw new SpanliteError('BUSY', `The database or ${show(target)} is locked by a writer. Try again.`);
      }
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    // The copy is committed by the removal of its journal, which SQLite does not sync.
    syncFolder(dirname(path));
  } catch (error) {
    if (isNew) removeIfEmpty(target);
    throw translate(error, target);
  }
}

function isSameFile(...paths: (string | undefined)[]): boolean {
  const [a, b] = paths.map((path) => path && statSync(path, { bigint: true, throwIfNoEntry: false }));
  return !!a && !!b && a.dev === b.dev && a.ino === b.ino;
}

/** The driver leaves the file that it made, if it fails before the copy begins. */
function removeIfEmpty(path: string): void {
  try {
    if (statSync(path).size === 0) rmSync(path);
  } catch {
    // Either there is no such file, or the original error is more useful than this one.
  }
}
