import { show, SpanliteError } from '../../errors.js';
import type { BoxNode } from '../../rtree/node.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import type { ProgressOptions } from '../../util/progress.js';
import { checkEntries } from '../entries/check.js';
import type { EntrySet } from '../entries/entry-set.js';
import type { EntryStorage } from '../entries/storage.js';
import type { EntrySettings, StoredSource } from '../shape.js';
import { TableFollower } from './follower.js';
import { specOf } from './options.js';

/** The entries are rows of the application's table. The nodes are derived from them, and follow their changes. */
export class SourceStorage implements EntryStorage {
  readonly follower: TableFollower;

  constructor(
    private readonly set: EntrySet,
    private readonly source: StoredSource,
  ) {
    const { name, settings } = set.index;
    this.follower = new TableFollower(set, specOf(name, set.shape, settings, source));
  }

  /** The copy has rows of its own, whose data is the table's row. */
  settingsOfCopy(): EntrySettings {
    const { name, settings } = this.set.index;
    const { weight } = this.follower.table.mapping.spec;
    if (typeof weight === 'object') {
      throw new SpanliteError(
        'UNSUPPORTED',
        `The weights of index ${show(name)} come from an expression, which a copy cannot keep. Use insertMany(index.scan()).`,
      );
    }
    return {
      ...settings,
      source: undefined,
      weight: weight && this.follower.table.mapping.column(weight).name,
    };
  }

  get(id: Label): EntryRow | undefined {
    return this.follower.table.get(id, true);
  }

  has(id: Label): boolean {
    return this.follower.table.get(id, false) !== undefined;
  }

  all(withData: boolean): Iterable<EntryRow> {
    return this.follower.table.all(withData);
  }

  rowAt(leaf: BoxNode, slot: number): EntryRow {
    const id = leaf.idAt(slot);
    const row = this.get(id);
    if (!row) throw this.set.index.corrupt(`a node holds entry ${show(id)}, which its table does not have`);
    return row;
  }

  entriesAt(leaves: BoxNode[], slots: number[], use: (entry: object) => void): void {
    const { set } = this;
    const ids = leaves.map((leaf, i) => leaf.idAt(slots[i]));
    // A leaf cannot tell an entry that is one double wide from a point.
    const found = set.index.head.narrow ? undefined : this.follower.table.recordsOf(ids);
    if (!found) return leaves.forEach((leaf, i) => use(set.toEntry(this.rowAt(leaf, slots[i]))));
    for (let i = 0; i < ids.length; i++) {
      const entry = set.shape.entryOf(ids[i], leaves[i].boxes, leaves[i].boxAt(slots[i]));
      entry.data = found[i].record;
      if (found[i].group !== null) entry.group = found[i].group;
      use(entry);
    }
  }

  rebuild(options: ProgressOptions): void {
    this.follower.rebuild(options);
  }

  check(audit: NodeAudit<BoxNode>): void {
    // The audit reads nodes past the cache, where those of a draft may still be.
    this.set.index.session.cache.flush();
    checkEntries(this.set, this.all(false), audit);
  }

  writer(): never {
    throw new SpanliteError(
      'UNSUPPORTED',
      `Index ${show(this.set.index.name)} follows table ${show(this.source.table)}. Write to that table with SQL instead.`,
    );
  }
}
