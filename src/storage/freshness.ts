// How a store learns that what it holds in memory still matches the file. `open` chooses one policy for good.
import type { CommitWatch, Connection } from './sqlite/connection.js';

/** An object that is compared by identity. While it stays the same, nobody else has changed what the store sees. */
export type Token = object;

export interface Freshness {
  /** Whether every transaction and savepoint on the connection is the store's own. */
  readonly ownsTransactions: boolean;
  /** Whether the store can trust its memory without looking at the file. */
  isIsolated(inTransaction: boolean): boolean;
  /** A cheap look at the file while the store is not isolated. Returns undefined if it cannot tell. */
  look(): Token | undefined;
  /** Call it after closing the connection. */
  close(): void;
}

/** No other connection can reach the database. */
class Exclusive implements Freshness {
  readonly ownsTransactions = true;

  isIsolated(): boolean {
    return true;
  }

  look(): undefined {}

  close(): void {}
}

/** Others can commit, but only between our transactions, and the commit watch sees it. */
class OwnConnection implements Freshness {
  readonly ownsTransactions = true;

  constructor(private readonly commits: CommitWatch) {}

  isIsolated(inTransaction: boolean): boolean {
    return inTransaction;
  }

  look(): Token | undefined {
    return this.commits.look();
  }

  close(): void {
    this.commits.close();
  }
}

/** The application can write or roll back at any time, even inside our transaction. Only the stamp tells. */
class SharedHandle implements Freshness {
  readonly ownsTransactions = false;

  isIsolated(): boolean {
    return false;
  }

  look(): undefined {}

  close(): void {}
}

export function chooseFreshness(connection: Connection): Freshness {
  if (connection.shared) return new SharedHandle();
  return connection.exclusive ? new Exclusive() : new OwnConnection(connection.watchCommits());
}
