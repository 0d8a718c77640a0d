// Counts the moments at which this thread may have changed an index, or may have heard that somebody else did.

let count = 0;
let awaitsYield = false;

/** Call it when a write of any store ends. */
export function noteActivity(): void {
  count++;
}

/** Returns a mark for `isQuietSince`. */
export function markActivity(): number {
  if (!awaitsYield) {
    awaitsYield = true;
    void Promise.resolve().then(() => {
      awaitsYield = false;
      count++;
    });
  }
  return count;
}

/** Whether the thread has run without an `await`, and without ending a write, since the mark was taken. */
export function isQuietSince(mark: number): boolean {
  return mark === count;
}
