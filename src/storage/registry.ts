import { invalid, mismatch, show, SpanliteError } from '../errors.js';
import { checkName } from '../util/validate.js';
import { createIndex, deleteIndex, findIndex, type FoundIndex } from './tables/catalog.js';
import { readRole, type Role, writeRole } from './tables/roles.js';
import { formatVersion, requireIndices } from './schema/migrate.js';
import { HalfBuilt } from './half-built.js';
import type { CachedNode } from './nodes/cache.js';
import type { Driver } from './sqlite/driver.js';
import type { Session } from './session.js';
import { dropObjectsOf } from './source/change-queue.js';
import { parseJson } from '../util/json.js';
import { type IndexKind, type Settings, StoredIndex } from './stored-index.js';

/**
 * The key under which a `Store` keeps its registry. It is global because some loaders give `import` and `require`
 * a copy each. Change its number whenever a store of the previous release could no longer serve this code.
 */
export const REGISTRY = Symbol.for('spanlite.registry.3');

export interface Blueprint<S, H> {
  /** The stored options that the caller named. Each must agree with an existing index. */
  given: Partial<S>;
  /** The caller's `create` option. With false, a missing index is `NOT_FOUND`. */
  mayCreate?: boolean;
  /** Describes a new index. */
  create(): { settings: S; head: H; role?: Role };
}

/** Opens, creates and drops the indices of a store. All handles on one index share one `StoredIndex`. */
export class Registry {
  /** An index lives as long as it has a handle or is loaded. A name has several if it was made again with other settings. */
  readonly #byName = new Map<string, WeakRef<StoredIndex>[]>();
  readonly #collected = new FinalizationRegistry<string>((name) => this.#remember(name, this.#named(name)));

  constructor(
    readonly session: Session,
    private readonly createsTables: boolean,
  ) {}

  /** Opens the index, creating it if there is a blueprint and it does not exist. */
  open<S extends Settings, H extends object, N extends CachedNode>(
    kind: IndexKind<S, H, N>,
    name: string,
    blueprint?: Blueprint<S, H>,
  ): StoredIndex<S, H, N> {
    const row =
      !blueprint || blueprint.mayCreate === false
        ? this.require(name)
        : (this.find(name) ?? this.#create(kind, name, blueprint));
    if (row.kind !== kind.name) {
      throw mismatch(
        name,
        `is a ${show(row.kind)}, not a "${kind.name}". Open it as that, or use another name`,
      );
    }
    const settings = kind.settings.safeParse(parseJson(row.settings)).data;
    if (!settings)
      throw new SpanliteError('CORRUPT', `The options of index ${show(name)} are damaged. Restore a backup.`);
    for (const [option, value] of Object.entries(blueprint?.given ?? {})) {
      if (value === undefined || sameSetting(value, settings[option])) continue;
      throw mismatch(
        name,
        `has ${option} ${showSetting(settings[option])}, not ${showSetting(value)}. ${MISMATCH_ADVICE}`,
      );
    }

    const known = this.#named(name);
    let index = known.find((other) => other.kind === kind && JSON.stringify(other.settings) === row.settings);
    if (!index) {
      index = new StoredIndex(this.session, kind, name, settings);
      this.#remember(name, [...known, index]);
      this.#collected.register(index, name);
    }
    return index as StoredIndex<S, H, N>;
  }

  /** Creates the index that a copy goes into. Call it inside a write. */
  createCopy<S extends Settings, H extends object, N extends CachedNode>(
    kind: IndexKind<S, H, N>,
    name: string,
    settings: S,
    head: H,
    role?: Role,
  ): StoredIndex<S, H, N> {
    if (this.find(name)) {
      throw new SpanliteError(
        'INDEX_EXISTS',
        `Index ${show(name)} exists already. Drop it, or use another name.`,
      );
    }
    return this.open(kind, name, { given: {}, create: () => ({ settings, head, role }) });
  }

  find(name: string): FoundIndex | undefined {
    checkIndexName(name);
    this.restoreTables();
    return findIndex(this.session, name);
  }

  /** Like `find`, but it never writes, and a missing index is `NOT_FOUND`. */
  require(name: string): FoundIndex {
    checkIndexName(name);
    const { session } = this;
    const hasTables = !session.connection.shared || this.#onDatabase(formatVersion) > 0;
    session.assertUsable();
    const row = hasTables ? findIndex(session, name) : undefined;
    if (row) return row;
    throw new SpanliteError('NOT_FOUND', `There is no index ${show(name)}. list() returns the names.`);
  }

  /** Returns undefined for a plain or missing index. */
  roleOf(name: string): Role | undefined {
    this.restoreTables();
    return this.session.snapshot(() => {
      const row = this.find(name);
      return row && readRole(this.session, row);
    });
  }

  /** Call it inside a write. A role whose state changes is set through `StoredIndex.role` instead. */
  setRole(name: string, role: Role): void {
    this.session.migrate();
    writeRole(this.session, this.require(name).id, role);
  }

  /** Returns whether there was such an index. */
  drop(name: string): boolean {
    this.restoreTables();
    return this.session.write(() => {
      this.session.migrate();
      const row = this.find(name);
      HalfBuilt.on(this.session.db).assertNot(name);
      // Triggers outlive their index if a migration tool drops our tables.
      dropObjectsOf(this.session, name);
      if (!row) return false;
      deleteIndex(this.session, row.id);
      for (const index of this.#named(name)) index.forget();
      return true;
    });
  }

  forgetAll(): void {
    for (const name of this.#byName.keys()) for (const index of this.#named(name)) index.forget();
  }

  #named(name: string): StoredIndex[] {
    return this.#byName.get(name)?.flatMap((reference) => reference.deref() ?? []) ?? [];
  }

  #remember(name: string, indices: StoredIndex[]): void {
    const references = indices.map((index) => new WeakRef(index));
    if (references.length > 0) this.#byName.set(name, references);
    else this.#byName.delete(name);
  }

  #create<S extends Settings, H extends object, N extends CachedNode>(
    kind: IndexKind<S, H, N>,
    name: string,
    blueprint: Blueprint<S, H>,
  ): FoundIndex {
    if (this.session.connection.readonly) {
      throw new SpanliteError(
        'NOT_FOUND',
        `There is no index ${show(name)}. A read-only store creates none. list() returns the names.`,
      );
    }
    const { settings, head, role } = blueprint.create();
    const fields = { name, kind: kind.name, settings: JSON.stringify(kind.settings.parse(settings)) };
    return this.session.write(() => {
      // An older backup may have been restored since `open`.
      this.session.migrate();
      // Another process may have made the index while we waited for the lock.
      if (!this.find(name)) {
        createIndex(this.session, { ...fields, head: JSON.stringify(head) });
        if (role) this.setRole(name, role);
      }
      return this.require(name);
    });
  }

  /** The application may have dropped our tables, or rolled back the transaction in which `open` made them. */
  restoreTables(): void {
    const { shared, readonly } = this.session.connection;
    this.session.assertUsable();
    if (!shared || readonly) return;
    if (!this.createsTables) this.#onDatabase(requireIndices);
    this.session.migrate();
  }

  #onDatabase<T>(work: (db: Driver) => T): T {
    this.session.assertUsable();
    try {
      return work(this.session.db);
    } catch (error) {
      throw this.session.failed(error);
    }
  }
}

function sameSetting(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const [left, right] = [a, b] as Record<string, unknown>[];
  return Object.keys({ ...left, ...right }).every((key) => sameSetting(left[key], right[key]));
}

export const MISMATCH_ADVICE =
  'To use the index as it is, omit the option. To change it, drop the index and create it again';

function showSetting(value: unknown): string {
  if (value === undefined) return 'unset';
  return typeof value === 'object' ? JSON.stringify(value) : show(value);
}

function checkIndexName(name: string): string {
  if (typeof name === 'string' && name !== '') return checkName(name, 'index name');
  throw invalid(`An index name must be a string that is not empty, not ${show(name)}.`);
}

/** The registry of a `Store` that the caller passed. */
export function registryOf(store: unknown): Registry {
  const registry = (store as { [REGISTRY]?: Registry } | undefined)?.[REGISTRY];
  if (!registry) throw invalid(`Expected a store from open(), not ${show(store)}.`);
  return registry;
}
