import { show, SpanliteError } from '../errors.js';
import type { Driver } from './sqlite/driver.js';

const byConnection = new WeakMap<Driver, HalfBuilt>();

/** The indices that a long write has left half-built while it runs the caller's code. That code must not use them. */
export class HalfBuilt {
  readonly #names = new Set<string>();

  /** Stores that share a handle see each other's unfinished writes, so they share one of these. */
  static on(db: Driver): HalfBuilt {
    let halfBuilt = byConnection.get(db);
    if (!halfBuilt) byConnection.set(db, (halfBuilt = new HalfBuilt()));
    return halfBuilt;
  }

  during<T>(name: string, work: () => T): T {
    this.#names.add(name);
    try {
      return work();
    } finally {
      this.#names.delete(name);
    }
  }

  assertNot(name: string): void {
    if (this.#names.size === 0 || !this.#names.has(name)) return;
    throw new SpanliteError(
      'BUSY',
      `Index ${show(name)} is being loaded or rebuilt. The iterable and the progress callback cannot use it.`,
    );
  }
}
