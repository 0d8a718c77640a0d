import { SpanliteError } from '../../errors.js';
import { deleteKeyed, KEYS_PER_INDEX } from '../tables/catalog.js';
import { type CachedNode, type NodeCache, NodeMap, type NodeOwner } from './cache.js';
import { kindOfNode, MAX_PATCH_BYTES, type NodeCodec, openEnvelope, seal } from './codec.js';
import { NodeDraft } from './draft.js';
import { PatchLog } from './patch-log.js';
import type { WordPatches } from '../schema/format-1.js';
import type { Session } from '../session.js';
import type { Statement } from '../sqlite/statement.js';

/** Node ids are stored as 32-bit signed integers. */
const MAX_NODE_ID = 2 ** 31 - 1;
/** A node with more bytes of patches than this is written whole, which keeps its loads quick. */
const PATCH_BYTES_PER_NODE = MAX_PATCH_BYTES / 2;
/** Every new process reads the whole log, so it is kept in proportion to the index. */
const LOG_BYTES_PER_ENTRY = 8;
/** A log of this length stays in the index's row. */
const MIN_LOG_BYTES = 1024;
/** Within a write, the log may grow to this many times its limits, so that it is trimmed in large steps. */
const LOG_SLACK = 1.25;

let tables = 0;

/** The index that a node table serves. */
export interface NodeHost {
  readonly id: number;
  /** The number of entries. */
  readonly size: number;
  readonly hasChanges: boolean;
  /** Returns a node's blob, in the state that memory holds. */
  readNode(key: number): unknown;
  /** Like `readNode`, in one statement. The blobs share their memory, and may be wrong or missing. */
  readNodes(keys: number[]): Uint8Array[];
  beforeFileRead(): void;
  /** Called before each change. */
  touch(): void;
  reserve(bytes: number): void;
  corrupt(problem: string): SpanliteError;
}

/** What an index stores beside its nodes, in rows that are written and deleted with them. */
export interface NodeAttachments<N> {
  load(node: N): void;
  /** Runs before the node is encoded. */
  write(node: N): void;
  delete(id: number): void;
  clear(): void;
}

/**
 * The nodes of one index, loaded on demand.
 *
 * A node that is changed in place reports that itself. It then stays in memory until it is written.
 */
export class NodeTable<N extends CachedNode> implements NodeOwner {
  readonly resident = new NodeMap<N>();
  readonly salt = ++tables;
  nextId = 1;
  attachments: NodeAttachments<N> | undefined = undefined;
  /** Only in a file of format 1. */
  wordPatches: WordPatches | undefined = undefined;

  /** While there is one, changes go to it, and the stored nodes and the log stay as they are. */
  #draft: NodeDraft | undefined;
  readonly #log: PatchLog;
  readonly #cache: NodeCache;
  readonly #upsert: Statement;
  readonly #upsertQuickly: Statement;
  /** Freed nodes whose rows still stand. Deleting them later keeps SQL, which can fail, out of tree changes. */
  #freed: number[] = [];
  /** What the cache has been told that the log takes. */
  #logBytes = 0;
  /** Whether a node is taking a patch from the log, which is not a change of ours. */
  #isFollowing = false;

  constructor(
    private readonly session: Session,
    private readonly host: NodeHost,
    private readonly codec: NodeCodec<N>,
  ) {
    this.#cache = session.cache;
    this.#log = new PatchLog(session, host);
    this.#upsertQuickly = session.statement('REPLACE INTO spanlite_nodes (key, bytes) VALUES (?, ?)');
    // With a SELECT, SQLite keeps a statement journal, so a full disk undoes the statement and not the transaction.
    this.#upsert = session.statement(
      `INSERT INTO spanlite_nodes (key, bytes) SELECT ?, ? WHERE true
       ON CONFLICT (key) DO UPDATE SET bytes = excluded.bytes`,
    );
  }

  get isDraft(): boolean {
    return this.#draft !== undefined;
  }

  /** No change may be waiting to be stored. */
  beginDraft(): void {
    this.#draft ??= new NodeDraft(() => this.session.connection.spillFile());
  }

  /** No commit will write the changed nodes of a draft, and a cache that is short of room cannot evict them. */
  pauseDraft(): void {
    if (this.#cache.bytes > this.#cache.budget.total / 2) this.#cache.flush();
  }

  /** Keeps the cached nodes that the draft has not changed. */
  dropDraft(): void {
    for (const node of this.resident.values())
      if (node.changedAt >= 0 || this.#draft?.hides(node.id)) this.#cache.remove(node);
    this.#draft?.clear();
    this.#draft = undefined;
  }

  get(id: number): N {
    return this.#cached(id) ?? this.#load(id);
  }

  /** Puts the nodes of the first `count` ids in `into`. They may not be cached, so do not change or keep them. */
  borrow(ids: Int32Array, count: number, into: (N | undefined)[]): void {
    let missing: number[] | undefined;
    for (let i = 0; i < count; i++) if (!(into[i] = this.#cached(ids[i]))) (missing ??= []).push(ids[i]);
    if (!missing) return;
    const loaded = this.#loadBorrowed(missing);
    for (let i = 0, next = 0; i < count; i++) into[i] ??= loaded[next++];
  }

  /** Whether `patchUnread` suits a node. A cache with room should load the node instead. */
  isWorthLeavingUnread(id: number): boolean {
    return this.#cache.hasEvicted && !this.#draft && !!this.codec.patches && !this.resident.get(id);
  }

  /** Changes a node that is not cached, without reading it. Returns false if the node has too many patches. */
  patchUnread(id: number, patch: Uint8Array): boolean {
    if (!this.#hasRoomFor(id, patch)) return false;
    this.host.touch();
    this.#log.add(id, patch);
    return true;
  }

  /** Gives a new node its id and keeps it in the cache. */
  add(node: N): number {
    node.id = this.#allocate();
    this.replace(node);
    return node.id;
  }

  /** Gives a new node its id and writes it without caching it, for bulk builds. The caller may then reuse the object. */
  append(node: N): number {
    node.id = this.#allocate();
    this.#writeWhole(node);
    return node.id;
  }

  /** Stores a node in the place of the one that has its id. */
  replace(node: N): void {
    this.host.touch();
    this.#cache.markDirty(this, node);
  }

  onChange(node: N): void {
    if (this.#isFollowing) return;
    // The node was evicted while its caller held it, and was loaded again. One of the two changes would be lost.
    if (!node.queue && (this.resident.get(node.id)?.changedAt ?? -1) >= 0)
      throw new Error(`Two copies of node ${node.id} were changed.`);
    this.replace(node);
  }

  loadAttachment(node: N): void {
    this.attachments?.load(node);
    this.#cache.recharge(node);
  }

  free(id: number): void {
    this.host.touch();
    this.#drop(id);
    if (this.#draft) return this.#draft.free(id);
    this.#log.add(id);
    this.#freed.push(id);
  }

  /** Deletes every node, damaged and orphaned ones too, and starts the ids again. */
  clear(): void {
    this.host.touch();
    this.nextId = 1;
    if (this.#draft) {
      this.#dropAll();
      return this.#draft.clear();
    }
    this.forget();
    deleteKeyed(this.session, 'spanlite_nodes', this.host.id);
    this.attachments?.clear();
    this.#log.clear();
  }

  /** Brings memory back within the budget. A long write calls this between its steps. */
  settle(): void {
    if (this.#freed.length > 1024) this.#deleteFreed();
    this.#cache.settle();
    // An index without changes is neither saved by a commit nor forgotten by a rollback.
    if (this.host.hasChanges && !this.#draft) this.#trimLog(LOG_SLACK);
  }

  /** Stores all changes under a stamp. Returns the end of the log, for the index's row to hold at once. */
  flush(stamp: number): Uint8Array {
    this.#deleteFreed();
    this.#cache.flush();
    this.#trimLog(1);
    const end = this.#log.commit(stamp);
    this.#chargeLog();
    return end;
  }

  /** Follows the commits of others, node by node. Returns false if the log cannot tell. */
  catchUp(logEnd: Uint8Array): boolean {
    return !this.#log.isEmpty && this.readLog(logEnd);
  }

  /** Returns false if the log is damaged. */
  readLog(logEnd: Uint8Array): boolean {
    const intact = this.#log.readOn(logEnd, (id, patch) => this.#follow(id, patch));
    this.#chargeLog();
    return intact;
  }

  /** Drops the cached nodes, changed ones included. */
  forget(): void {
    this.#dropAll();
    this.dropDraft();
    this.#log.forget();
    this.#chargeLog();
    this.#freed = [];
  }

  save(node: N): void {
    if (this.#draft) return this.#writeWhole(node);
    const patch = this.codec.patches?.take(node);
    const fits = patch && this.#hasRoomFor(node.id, patch);
    if (!fits) this.#writeWhole(node);
    this.#log.add(node.id, fits ? patch : undefined);
  }

  /** Reads a node from the file, not the cache. Returns the node, or what is wrong with it. */
  readStored(id: number): N | string {
    return this.#decode(
      id,
      this.#draft?.hides(id) ? this.#draft.read(id) : this.host.readNode(this.#key(id)),
    );
  }

  *storedIds(): Generator<number> {
    const page = this.session.statement<number>(
      'SELECT key FROM spanlite_nodes WHERE key > ? AND key < ? ORDER BY key LIMIT 4096',
      'value',
    );
    const base = this.#key(0);
    for (let after = base - 1, keys; (keys = page.all(after, base + KEYS_PER_INDEX)).length > 0;) {
      for (after of keys) if (!this.#draft?.hides(after - base)) yield after - base;
    }
  }

  #cached(id: number): N | undefined {
    const node = this.resident.get(id);
    if (node === undefined) return undefined;
    node.used = true;
    this.#cache.hits++;
    return node;
  }

  #load(id: number, admits = true): N {
    const node = this.readStored(id);
    if (typeof node === 'string') throw this.host.corrupt(`node ${id} ${node}`);
    if (admits) this.#cache.admit(this, node);
    return node;
  }

  #loadBorrowed(ids: number[]): N[] {
    const cache = this.#cache;
    if (ids.length === 1) return [this.#load(ids[0], cache.wants(this, ids[0]))];
    if (!cache.hasEvicted || this.#draft) {
      // The loads share one lock.
      this.host.beforeFileRead();
      return ids.map((id) => this.#load(id));
    }
    const blobs = this.host.readNodes(ids.map((id) => this.#key(id)));
    return ids.map((id, i) => {
      const admits = cache.wants(this, id);
      // A cached node must not keep the others' memory alive.
      const node = blobs[i] && this.#decode(id, admits ? new Uint8Array(blobs[i]) : blobs[i]);
      if (typeof node !== 'object') return this.#load(id, admits);
      if (admits) cache.admit(this, node);
      return node;
    });
  }

  #decode(id: number, blob: unknown): N | string {
    const { codec } = this;
    const bytes = openEnvelope(blob, this.host.id, id);
    this.#cache.nodesRead++;
    if (typeof bytes === 'string') return bytes;
    if (kindOfNode(bytes) !== codec.kind) return 'is of the wrong kind';
    this.wordPatches?.apply(id, bytes);
    const node = codec.decode(bytes, this.#cache.hasEvicted);
    if (!node) return 'is malformed';
    node.id = id;
    if (this.#draft?.hides(id)) return node;
    const patched = this.#log.patchesOf(id)?.every((patch) => codec.patches?.apply(node, patch)) ?? true;
    return patched ? node : 'does not fit its patches';
  }

  #hasRoomFor(id: number, patch: Uint8Array): boolean {
    return this.#log.patchBytesOf(id) + patch.length <= PATCH_BYTES_PER_NODE;
  }

  #follow(id: number, patch: Uint8Array): void {
    const node = this.resident.get(id);
    this.#isFollowing = true;
    const isPatched = node && patch.length > 0 && this.codec.patches?.apply(node, patch);
    this.#isFollowing = false;
    if (isPatched) this.#cache.recharge(node);
    else this.#drop(id);
  }

  #dropAll(): void {
    for (const node of this.resident.values()) this.#cache.remove(node);
  }

  #drop(id: number): void {
    const node = this.resident.get(id);
    if (node) this.#cache.remove(node);
  }

  #writeWhole(node: N): void {
    this.attachments?.write(node);
    const bytes = seal(this.codec.encode(node), this.codec.kind, this.host.id, node.id);
    if (this.#draft) return this.#draft.write(node.id, bytes);
    this.session.journalForm(this.#upsert, this.#upsertQuickly).run(this.#key(node.id), bytes);
    this.#cache.nodesWritten++;
  }

  #trimLog(slack: number): void {
    const { budget, tenants } = this.#cache;
    // Where the leaves are the only copy, damage to a stored segment must not put them out of reach.
    const limit = this.codec.patches
      ? Math.min(budget.log(tenants.bytes - this.#logBytes), this.host.size * LOG_BYTES_PER_ENTRY)
      : 0;
    this.#log.trim(Math.max(limit, MIN_LOG_BYTES), slack, this.#checkpoint);
  }

  readonly #checkpoint = (id: number): void => {
    const node = this.resident.get(id) ?? this.readStored(id);
    // Damage must not fail writes that do not need the node. But without its patches, an old copy could pass for good.
    if (typeof node === 'string') return this.#deleteRow(id);
    this.codec.patches?.take(node);
    this.#writeWhole(node);
  };

  #chargeLog(): void {
    const growth = this.#log.byteSize - this.#logBytes;
    this.#logBytes += growth;
    this.host.reserve(growth);
  }

  #allocate(): number {
    if (this.nextId > MAX_NODE_ID) {
      throw new SpanliteError('LIMIT', `The index has used all ${MAX_NODE_ID} node ids. Rebuild or copy it.`);
    }
    this.host.touch();
    return this.nextId++;
  }

  #deleteFreed(): void {
    if (this.#freed.length === 0) return;
    for (const id of this.#freed) this.#deleteRow(id);
    this.#freed = [];
  }

  #deleteRow(id: number): void {
    this.session.statement('DELETE FROM spanlite_nodes WHERE key = ?').run(this.#key(id));
    this.attachments?.delete(id);
  }

  #key(id: number): number {
    return this.host.id * KEYS_PER_INDEX + id;
  }
}
