import { deleteRows } from './catalog.js';
import type { RowOwner } from './entry-table.js';
import { compareByCodePoint, type Label } from '../../util/labels.js';
import type { Statement } from '../sqlite/statement.js';

export interface GroupRow {
  name: Label;
  /** What the nodes call the group. */
  number: number;
  size: number;
}

const PAGE_ROWS = 1024;

/** The groups of one index that have entries. Like the nodes, they are derived from the entry rows. */
export class GroupTable {
  readonly #select: Statement<GroupRow>;
  readonly #page: Statement<GroupRow>;
  readonly #upsert: Statement;
  readonly #delete: Statement;

  constructor(private readonly owner: RowOwner) {
    const { session } = owner;
    const { mark } = session.labels;
    const select = 'SELECT name, number, size FROM spanlite_groups WHERE index_id = ?';
    this.#select = session.statement(`${select} AND name = ${mark}`);
    this.#page = session.statement(`${select} AND name > ${mark} ORDER BY name LIMIT ${PAGE_ROWS}`);
    this.#upsert = session.statement(
      `INSERT INTO spanlite_groups (index_id, name, number, size) SELECT ?, ${mark}, ?, ? WHERE true
       ON CONFLICT DO UPDATE SET number = excluded.number, size = excluded.size`,
    );
    this.#delete = session.statement(`DELETE FROM spanlite_groups WHERE index_id = ? AND name = ${mark}`);
  }

  get(name: Label): GroupRow | undefined {
    this.owner.beforeFileRead();
    return this.#select.get(this.owner.id, this.#bind(name));
  }

  /** Integers ascending, then strings by code point. */
  *all(): Generator<GroupRow> {
    const groups = this.#inStoredOrder();
    yield* this.owner.session.labels.isUtf8
      ? groups
      : [...groups].sort((a, b) => compareByCodePoint(a.name, b.name));
  }

  /** Saves the group, or deletes it if it is empty. */
  save({ name, number, size }: GroupRow): void {
    if (size > 0) this.#upsert.run(this.owner.id, this.#bind(name), number, size);
    else this.#delete.run(this.owner.id, this.#bind(name));
  }

  clear(): void {
    deleteRows(this.owner.session, 'spanlite_groups', this.owner.id);
  }

  *#inStoredOrder(): Generator<GroupRow> {
    for (let after: unknown = -Infinity; ;) {
      this.owner.beforeFileRead();
      const page: GroupRow[] = this.#page.all(this.owner.id, after);
      yield* page;
      if (page.length < PAGE_ROWS) return;
      after = this.#bind(page[PAGE_ROWS - 1].name);
    }
  }

  #bind(name: Label): unknown {
    return this.owner.session.labels.bind(name);
  }
}

/** Changes to a group table that stay in memory. */
export class DraftGroupTable implements Pick<GroupTable, 'get' | 'all' | 'save' | 'clear'> {
  readonly #changed = new Map<Label, GroupRow>();

  /** `stored` is undefined once the draft has been cleared. */
  constructor(private stored: GroupTable | undefined) {}

  get(name: Label): GroupRow | undefined {
    const row = this.#changed.get(name) ?? this.stored?.get(name);
    return row?.size ? { ...row } : undefined;
  }

  *all(): Generator<GroupRow> {
    const changed = [...this.#changed.values()].filter(({ size }) => size > 0);
    changed.sort((a, b) => compareByCodePoint(b.name, a.name));
    for (const row of this.stored?.all() ?? []) {
      while (changed.length > 0 && compareByCodePoint(changed[changed.length - 1].name, row.name) < 0)
        yield changed.pop() as GroupRow;
      if (!this.#changed.has(row.name)) yield row;
    }
    yield* changed.reverse();
  }

  save(row: GroupRow): void {
    this.#changed.set(row.name, { ...row });
  }

  clear(): void {
    this.#changed.clear();
    this.stored = undefined;
  }
}
