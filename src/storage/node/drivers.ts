import { SpanliteError } from '../../errors.js';
import { BetterDriver } from './better-sqlite3.js';
import type { DriverOptions, OwnDriver } from '../sqlite/driver.js';
import { NodeDriver } from './node-sqlite.js';
import { refuseOtherCopy } from './other-copies.js';

let chosen: typeof BetterDriver | typeof NodeDriver | undefined;

/** Opens a connection with better-sqlite3, or with node:sqlite where that cannot run. */
export function openDriver(path: string, options: DriverOptions): OwnDriver {
  const driver = (chosen ??= choose());
  if (path !== ':memory:')
    refuseOtherCopy(path, () => driver.open(path, { access: 'read', busyTimeoutMs: 0 }));
  return driver.open(path, options);
}

function choose(): typeof BetterDriver | typeof NodeDriver {
  try {
    BetterDriver.load();
    return BetterDriver;
  } catch (cause) {
    if (BetterDriver.isBundled()) {
      throw new SpanliteError(
        'IO',
        'better-sqlite3 was bundled, and cannot find its native binary from there. Make it external; in webpack, ' +
          "externals: { 'better-sqlite3': 'commonjs better-sqlite3' }.",
        { cause },
      );
    }
    if (NodeDriver.isAvailable()) return NodeDriver;
    if (cause instanceof SpanliteError) throw cause;
    throw new SpanliteError(
      'IO',
      'better-sqlite3 has no native binary for this runtime. Run "npm rebuild better-sqlite3", ' +
        'or use Node 22.16 or later, whose node:sqlite then stands in.',
      { cause },
    );
  }
}
