// What the format fixtures hold.
import { z } from 'zod';

export const WIDE = 2n ** 127n;

export const spans = Array.from({ length: 400 }, (_, id) => ({ id, begin: 2 * id, end: 2 * id + 1.5 }));

const many = Array.from({ length: 1500 }, (_, i) => ({ id: `e${i}`, begin: i, end: i + 1 }));

/** From format 2 on: entries that are loaded, those that are then removed one by one, and what is left. */
export const edits = {
  loaded: many,
  removed: many.filter((_, i) => i % 4 === 0),
  kept: [{ id: 2 ** 40, begin: -1, end: 0, data: 'late' }, ...many.filter((_, i) => i % 4 > 0)],
};

/** More groups than are searched one by one, and ids of every sort. */
export const boxes = Array.from({ length: 160 }, (_, i) => ({
  id: [i, `box ${i} é`, i * 2 ** 32][i % 3],
  x1: i,
  y1: 0.1,
  x2: i + (i % 2),
  y2: 0.2,
  data: { i },
  ...(i < 40 && { group: i % 2 ? i : `layer ${i}` }),
}));

export const circle = Array.from({ length: 401 }, (_, i) =>
  [Math.cos, Math.sin].map((wave) => Math.round(1000 * wave((i * Math.PI) / 200)) / 100 + 0),
);

/** Joining lists does not commute. An update adds to each item. */
export const lists = {
  schema: z.array(z.number()),
  identity: [] as number[],
  merge: (left: number[], right: number[]) => [...left, ...right],
  lazy: {
    schema: z.number(),
    apply: (items: number[], delta: number) => items.map((item) => item + delta),
    compose: (older: number, newer: number) => older + newer,
  },
};

/** From format 3 on: packed and weighted, with pooled groups, a repeated id and one payload too large for a block. */
export const loads = Array.from({ length: 300 }, (_, i) => ({
  id: i === 299 ? 0 : i,
  begin: i,
  end: i + 1,
  group: i % 40,
  data: { load: i / 4, note: 'é'.repeat(i === 7 ? 20_000 : 2) },
}));

export const fixes = Array.from({ length: 150 }, (_, id) => {
  const corner: [number, number, Date] = [id, 200 - id, new Date(1000 * id)];
  return { id, min: corner, max: corner };
});
