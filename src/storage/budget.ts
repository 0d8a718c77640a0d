// The one place that divides a store's `cacheBytes`.

const KIB = 2 ** 10;
const MIB = 2 ** 20;

export class Budget {
  /** All that is cached besides nodes: loaded indices, patch logs, group names and geometry. Nodes get the rest. */
  readonly reserved: number;
  /** The group names of one index. */
  readonly groupNames: number;
  /** The least to which the cache shrinks, to leave room for evicted nodes that have not been collected. */
  readonly afterGarbage: number;

  constructor(readonly total: number) {
    // With less than this, the indices of one workbook would keep unloading each other.
    this.reserved = Math.max(total / 2, 64 * KIB);
    this.groupNames = total / 4;
    this.afterGarbage = clamp(total - 24 * MIB, 32 * MIB, total);
  }

  /**
   * The length of one index's patch log, when all else has reserved `others` bytes. A log takes up to four times its
   * length in memory. Logs get shorter as they get more numerous, so that they can all stay loaded.
   */
  log(others: number): number {
    return Math.min(clamp((this.reserved - others) / 4, this.total / 256, this.total / 8), 4 * MIB);
  }

  /** The entries of a sort, when the cache holds `cached` bytes. The sort's own arrays take the rest of what is unused. */
  sort(cached: number): number {
    return clamp(Math.max(this.total / 4, ((this.total - cached) * 5) / 8), 256 * KIB, 256 * MIB);
  }

  /** SQLite's own cache, which holds the entry rows that edits touch. It borrows what the nodes leave `unused`. */
  pageCache(unused: number): number {
    return Math.min(8 * MIB + unused, 256 * MIB);
  }
}

/** `most` wins if it is below `least`. */
function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
