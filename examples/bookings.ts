// Meeting rooms that cannot be booked twice, and their free slots. Run it with `npx tsx examples/bookings.ts`.
import Database from 'better-sqlite3';
import { type Interval, open } from 'spanlite';

const ROOMS = ['Atrium', 'Library'];
const HOUR = 3_600_000;

// With a path in place of ':memory:', the rule against overlaps holds for every program that writes the table.
const db = new Database(':memory:');
db.exec(`CREATE TABLE rooms (name TEXT PRIMARY KEY);
  CREATE TABLE bookings (
    id INTEGER PRIMARY KEY, title TEXT, room TEXT REFERENCES rooms ON DELETE CASCADE, starts TEXT, ends TEXT)`);
for (const room of ROOMS) db.prepare('INSERT INTO rooms VALUES (?)').run(room);

const bookings = open(db).segmentTree<'date', { title: string }>('bookings', {
  key: 'date',
  overlap: 'reject',
  source: { table: 'bookings', begin: 'starts', end: 'ends', group: 'room' },
});

const at = (time: string): string => `2026-03-02T${time}Z`;
const clock = (key: Date | number): string => new Date(key).toISOString().slice(11, 16);
const hours = ({ begin, end }: Interval<'date'>): string => `${clock(begin)}-${clock(end)}`;
const insert = db.prepare('INSERT INTO bookings (title, room, starts, ends) VALUES (?, ?, ?, ?)');

function book(title: string, room: string, from: string, to: string): void {
  try {
    insert.run(title, room, at(from), at(to));
    console.log(`Booked ${title}: ${room}, ${from}-${to}`);
  } catch (error) {
    if (!String(error).includes('OVERLAP')) throw error;
    const [holder] = bookings.findRange(at(from), at(to), { group: room });
    const free = ROOMS.filter((group) => !bookings.intersects(at(from), at(to), { group }));
    console.log(
      `Refused ${title}: ${holder.data?.title} has ${room}. Free then: ${free.join(', ') || 'none'}`,
    );
  }
}

book('Planning', 'Atrium', '09:00', '10:30');
// An end is not part of its interval, so one meeting may begin as another ends.
book('Interview', 'Atrium', '10:30', '11:30');
book('Review', 'Atrium', '11:00', '12:00');
book('Review', 'Library', '11:00', '12:00');
book('Training', 'Atrium', '12:00', '15:00');

// The review runs late.
db.prepare("UPDATE bookings SET ends = ? WHERE title = 'Review'").run(at('12:30'));

for (const room of ROOMS) {
  const slots = bookings.gaps(at('08:00'), at('18:00'), { group: room, minLength: HOUR });
  console.log(`${room} is free for an hour or more: ${Array.from(slots, hours).join(', ')}`);
}

const busiest = bookings.peak(at('08:00'), at('18:00'));
console.log(`At most ${busiest.depth} rooms are in use, first at ${clock(busiest.at)}`);

// The foreign key deletes the room's bookings, and the index follows.
db.exec("DELETE FROM rooms WHERE name = 'Atrium'");
console.log(`Without the Atrium, ${bookings.size} booking is left`);
db.close();
