/** Something that holds reserved memory and can load it again: an index, or a cache of geometry. */
export interface Tenant {
  /** Frees some memory, unless it is in use or was used since the last call. */
  shrink(): void;
}

/** The memory that a store caches besides nodes. Its tenants are evicted by second chance (the clock algorithm). */
export class Tenants {
  /** What they all hold. */
  bytes = 0;
  /** A set iterates in the order of insertion, so its front is the clock's hand. */
  readonly #all = new Set<Tenant>();

  constructor(private readonly limit: number) {}

  get isOverLimit(): boolean {
    return this.bytes > this.limit;
  }

  add(tenant: Tenant): void {
    this.#all.add(tenant);
  }

  delete(tenant: Tenant): void {
    this.#all.delete(tenant);
  }

  /** Returns to the limit, or as near to it as the tenants that are in use allow. */
  makeRoom(): void {
    if (!this.isOverLimit) return;
    let refusals = 0;
    for (const tenant of this.#all) {
      const before = this.bytes;
      this.#all.delete(tenant);
      this.#all.add(tenant);
      tenant.shrink();
      refusals = this.bytes < before ? 0 : refusals + 1;
      if (!this.isOverLimit || refusals >= 2 * this.#all.size) return;
    }
  }
}
