// Programs that write the table and know nothing of spanlite.
import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { Kysely, sql as kyselySql, SqliteDialect } from 'kysely';
import { expect, test } from 'vitest';
import { sorted, tempPath, testStore } from '../../support/stores.js';
import { connect } from './tables.js';

const HOUR = 3600;

function hotel() {
  const db = connect(
    tempPath(),
    `CREATE TABLE rooms (id INTEGER PRIMARY KEY); INSERT INTO rooms VALUES (1), (2);
     CREATE TABLE bookings (id INTEGER PRIMARY KEY AUTOINCREMENT, room INTEGER REFERENCES rooms ON DELETE CASCADE,
       starts INTEGER, ends INTEGER, guest TEXT UNIQUE)`,
  );
  const stays = testStore(db).segmentTree('stays', {
    key: 'date',
    overlap: 'reject',
    source: { table: 'bookings', begin: 'starts', end: 'ends', group: 'room', unit: 's' },
  });
  return { db, stays, at: (hour: number) => sorted(stays.search(new Date(hour * HOUR * 1000))) };
}

test('Drizzle', () => {
  const { db: handle, stays, at } = hotel();
  const db = drizzle(handle);
  const rooms = sqliteTable('rooms', { id: integer().primaryKey() });
  const bookings = sqliteTable('bookings', {
    id: integer().primaryKey({ autoIncrement: true }),
    room: integer(),
    starts: integer({ mode: 'timestamp' }),
    ends: integer({ mode: 'timestamp' }),
    guest: text(),
  });
  const hours = (from: number, to: number) => ({
    starts: new Date(from * HOUR * 1000),
    ends: new Date(to * HOUR * 1000),
  });
  const book = (room: number, guest: string, from: number, to: number) =>
    db.insert(bookings).values({ room, guest, ...hours(from, to) });

  expect(book(1, 'Ada', 9, 11).returning({ id: bookings.id }).get()).toEqual({ id: 1 });
  // The triggers' own inserts must not show in what the statement reports.
  expect(book(2, 'Ben', 9, 11).run()).toEqual({ changes: 1, lastInsertRowid: 2 });
  expect(() => book(1, 'Cleo', 10, 12).run()).toThrow('OVERLAP');
  book(1, 'Ada', 10, 12)
    .onConflictDoUpdate({ target: bookings.guest, set: hours(10, 12) })
    .run();
  expect([at(9), at(11)]).toEqual([[2], [1]]);

  const undone = () =>
    db.transaction((tx) => {
      tx.delete(bookings).run();
      expect(stays.size).toBe(0);
      tx.rollback();
    });
  expect(undone).toThrow('Rollback');
  const hits = sql`${bookings.id} IN (SELECT value FROM json_each(${JSON.stringify(at(10))}))`;
  expect(db.select({ guest: bookings.guest }).from(bookings).where(hits).all()).toHaveLength(2);

  db.delete(rooms).where(eq(rooms.id, 1)).run();
  expect(at(10)).toEqual([2]);
});

test('Kysely', async () => {
  const { db: database, stays, at } = hotel();
  const db = new Kysely<{ rooms: { id: number }; bookings: Record<string, unknown> }>({
    dialect: new SqliteDialect({ database }),
  });
  const stay = (room: number, guest: string, from: number, to: number) => ({
    room,
    guest,
    starts: from * HOUR,
    ends: to * HOUR,
  });

  await db
    .insertInto('bookings')
    .values([stay(1, 'Ada', 9, 11), stay(2, 'Ben', 9, 11)])
    .execute();
  await db
    .replaceInto('bookings')
    .values(stay(1, 'Ada', 10, 12))
    .execute();
  expect([at(9), at(11)]).toEqual([[2], [3]]);

  const refused = db.transaction().execute(async (tx) => {
    await tx
      .insertInto('bookings')
      .values(stay(1, 'Cleo', 12, 14))
      .execute();
    expect(stays.size).toBe(3);
    await tx
      .insertInto('bookings')
      .values(stay(1, 'Dev', 13, 15))
      .execute();
  });
  await expect(refused).rejects.toThrow('OVERLAP');
  const hits = kyselySql`(SELECT value FROM json_each(${JSON.stringify(at(11))}))`;
  expect(await db.selectFrom('bookings').select('guest').where('id', 'in', hits).execute()).toEqual([
    { guest: 'Ada' },
  ]);

  await db.deleteFrom('rooms').where('id', '=', 1).execute();
  expect([at(10), at(13)]).toEqual([[2], []]);
});

test('a connection that attaches the file under another name, and does not trust its schema', () => {
  const { db, at } = hotel();
  const other = connect(
    ':memory:',
    'PRAGMA trusted_schema = off; PRAGMA recursive_triggers = on; CREATE TABLE bookings (id)',
  );
  other.prepare('ATTACH ? AS hotel').run(db.name);
  const book = other.prepare('REPLACE INTO hotel.bookings (room, guest, starts, ends) VALUES (1, ?, ?, ?)');
  book.run('Ada', 0, 2 * HOUR);
  book.run('Ada', HOUR, 3 * HOUR);
  expect(() => book.run('Ben', 0, 2 * HOUR)).toThrow('OVERLAP');
  expect([at(0), at(2)]).toEqual([[], [2]]);
});
