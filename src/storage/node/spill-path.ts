import { lstatSync, rmSync } from 'node:fs';

export function spillPathOf(databasePath: string): string {
  return `${databasePath}-spill`;
}

/** Removes the empty file that a crash between opening and unlinking leaves. Any other file of that name is not ours. */
export function removeLeftover(path: string): void {
  try {
    const found = lstatSync(path, { throwIfNoEntry: false });
    if (found?.isFile() && found.size === 0) rmSync(path, { force: true });
  } catch {
    // An empty file that we may not remove is no reason to fail.
  }
}
