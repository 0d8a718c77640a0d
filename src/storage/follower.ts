/**
 * Keeps an index in step with data that changes without the index's stamp changing. `StoredIndex` asks it before
 * every read. Its methods run while the index is loaded.
 */
export interface Follower {
  /** Whether the index's row has this stamp, and memory accounts for all of the data. */
  isCurrent(storedStamp: number): boolean;
  /**
   * Brings memory up to date, inside the read that will use it. If `mayStoreFirst` is true, it can instead return
   * false. The read then ends, `store` is called, and the read starts again.
   */
  catchUp(mayStoreFirst: boolean): boolean;
  /** Tries to bring the stored index up to date. */
  store(): void;
  /** Names the state of the data that memory accounts for. */
  readonly version: string;
}
