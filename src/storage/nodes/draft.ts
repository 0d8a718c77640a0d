import type { SpillFile } from '../spill-file.js';

/** The file is copied without its outdated nodes once they take this much more than the live ones. */
const MAX_WASTE_BYTES = 2 ** 26;

/**
 * Changes to the nodes of an index that never reach the database. A changed node stays in the cache as usual.
 * When the cache must write it, it goes to a spill file.
 */
export class NodeDraft {
  /** Where each written node lies in the file. A freed node is null. */
  readonly #places = new Map<number, { at: number; length: number } | null>();
  /** Whether the draft began again from nothing, so that no stored node counts. */
  #hidesAll = false;
  #file: SpillFile | undefined;
  #liveBytes = 0;

  constructor(private readonly openFile: () => SpillFile) {}

  /** Whether the stored node with this id no longer counts. */
  hides(id: number): boolean {
    return this.#hidesAll || this.#places.has(id);
  }

  /** Returns undefined if the draft has no such node. */
  read(id: number): Uint8Array | undefined {
    const place = this.#places.get(id);
    if (!place) return undefined;
    const bytes = new Uint8Array(place.length);
    this.#file?.read(bytes, place.at);
    return bytes;
  }

  write(id: number, bytes: Uint8Array): void {
    const at = (this.#file ??= this.openFile()).append(bytes);
    this.free(id);
    this.#places.set(id, { at, length: bytes.length });
    this.#liveBytes += bytes.length;
    if (at > 2 * this.#liveBytes + MAX_WASTE_BYTES) this.#compact();
  }

  free(id: number): void {
    this.#liveBytes -= this.#places.get(id)?.length ?? 0;
    this.#places.set(id, null);
  }

  /** Frees every node, and the file. */
  clear(): void {
    this.#hidesAll = true;
    this.#places.clear();
    this.#file?.close();
    this.#file = undefined;
    this.#liveBytes = 0;
  }

  #compact(): void {
    const file = this.openFile();
    try {
      const moved = Array.from(this.#places, ([id, place]) => {
        const bytes = this.read(id);
        return [id, bytes ? { at: file.append(bytes), length: bytes.length } : place] as const;
      });
      for (const [id, place] of moved) this.#places.set(id, place);
    } catch (error) {
      file.close();
      throw error;
    }
    this.#file?.close();
    this.#file = file;
  }
}
