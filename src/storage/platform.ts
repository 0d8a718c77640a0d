// The platform of Node, and of the runtimes that have its modules.
import { endianness } from 'node:os';
import { SpanliteError } from '../errors.js';
import { backup } from './node/backup.js';
import { ShmWatch } from './node/commit-watch.js';
import { adoptHandle } from './node/adopt-handle.js';
import { connect } from './node/connect.js';
import { TemporaryFile } from './node/spill-file.js';
import { FileWalKeeper } from './node/wal.js';
import type { Connection, ConnectionSettings } from './sqlite/connection.js';

/** Opens a path, or adopts the application's handle. */
export function openConnection(target: unknown, settings: ConnectionSettings): Connection {
  if (endianness() !== 'LE') throw new SpanliteError('IO', 'spanlite runs on little-endian machines only.');
  const file = typeof target === 'string' ? connect(target, settings) : adoptHandle(target, settings);
  return {
    ...file,
    spillFile: () => new TemporaryFile(file.path),
    watchCommits: () => new ShmWatch(file),
    keepWal: () => (file.shared ? undefined : new FileWalKeeper(file)),
    backup: (path) => backup(file, path),
    close() {
      if (file.shared) file.db.release?.();
      else file.db.close?.();
    },
  };
}
