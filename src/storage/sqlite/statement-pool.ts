/** Well above what the library uses for a few indices of every kind. */
const MAX_IDLE = 256;

/** The statements of a driver that must finalize them. Any of them is prepared again if it is needed later. */
export class StatementPool<S extends { finalize(): unknown }> {
  /** By SQL, with the least recently used first. */
  readonly #idle = new Map<string, S>();

  constructor(private readonly prepare: (sql: string) => S) {}

  /** Takes a statement out of the pool, so that a call from inside it gets another. Pass it to `put` afterwards. */
  take(sql: string): S {
    const statement = this.#idle.get(sql) ?? this.prepare(sql);
    this.#idle.delete(sql);
    return statement;
  }

  put(sql: string, statement: S): void {
    this.#finalize(sql);
    this.#idle.set(sql, statement);
    if (this.#idle.size > MAX_IDLE) this.#finalize(this.#idle.keys().next().value as string);
  }

  clear(): void {
    for (const sql of this.#idle.keys()) this.#finalize(sql);
  }

  #finalize(sql: string): void {
    this.#idle.get(sql)?.finalize();
    this.#idle.delete(sql);
  }
}
