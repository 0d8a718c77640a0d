import Database from 'better-sqlite3';
import { open, type RectangleSet, type Store } from 'spanlite';

export interface Circle {
  name: string;
  x: number;
  y: number;
  radius: number;
}

type Shape = Circle & { id: number };

const boxOf = ({ x, y, radius }: Circle) => [x - radius, y - radius, x + radius, y + radius] as const;

/** A document of circles. They are rows of the application's own table, and the index has their boxes. */
export class Drawing {
  readonly #db: Database.Database;
  readonly #store: Store;
  readonly #boxes: RectangleSet;

  constructor(path: string) {
    this.#db = new Database(path);
    // spanlite leaves a handle's settings alone. With WAL, reads go on while another thread writes.
    this.#db.pragma('journal_mode = WAL');
    this.#db.exec(`CREATE TABLE IF NOT EXISTS shapes (
      id INTEGER PRIMARY KEY, name TEXT NOT NULL, x REAL NOT NULL, y REAL NOT NULL, radius REAL NOT NULL
    )`);
    this.#store = open(this.#db);
    this.#boxes = this.#store.rectangleSet('boxes', { bounds: 'closed' });
  }

  /** Runs `edit` as one transaction over the table and the index. Edits nest. */
  edit<T>(edit: () => T): T {
    return this.#db.transaction(edit).immediate();
  }

  /** Puts the circles on top of the drawing, and returns their ids. */
  add(circles: Circle[]): number[] {
    const insert = this.#db.prepare('INSERT INTO shapes VALUES (NULL, :name, :x, :y, :radius)');
    return this.edit(() => {
      const entries = circles.map((circle) => {
        const [x1, y1, x2, y2] = boxOf(circle);
        return { id: Number(insert.run(circle).lastInsertRowid), x1, y1, x2, y2 };
      });
      this.#boxes.insertMany(entries);
      return entries.map(({ id }) => id);
    });
  }

  move(id: number, dx: number, dy: number): void {
    const update = this.#db.prepare<number[], Shape>(
      'UPDATE shapes SET x = x + ?, y = y + ? WHERE id = ? RETURNING *',
    );
    this.edit(() => {
      const moved = update.get(dx, dy, id);
      if (!moved) throw new Error(`There is no shape ${id}.`);
      this.#boxes.update(...boxOf(moved), id);
    });
  }

  /** The topmost shape under the pointer. The index finds the few whose box holds it. */
  hit(x: number, y: number): Shape | undefined {
    const topmostFirst = this.#db.prepare<[string], Shape>(
      'SELECT * FROM shapes WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id DESC',
    );
    return this.#store
      .snapshot(() => topmostFirst.all(JSON.stringify(this.#boxes.search(x, y))))
      .find((shape) => Math.hypot(shape.x - x, shape.y - y) <= shape.radius);
  }

  close(): void {
    this.#store.close();
    this.#db.close();
  }
}
