/** Scratch space for an external sort, or for a stream that waits to be stored. `Connection` supplies it. */
export interface SpillFile {
  /** Appends the bytes and returns their position. */
  append(data: ArrayBufferView): number;
  /** Fills `into` with the bytes from a position on. */
  read(into: ArrayBufferView, position: number): void;
  close(): void;
}
