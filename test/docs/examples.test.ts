import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { Drawing } from '../../examples/drawing/drawing.js';
import { expectError, tempPath, testStore } from '../support/stores.js';

function linesOf(example: string) {
  const options = { cwd: join(import.meta.dirname, '../..'), encoding: 'utf8' } as const;
  return execFileSync(process.execPath, ['--import', 'tsx', example], options).trimEnd().split('\n');
}

test('the bookings example refuses a double booking and lists the free slots', () => {
  expect(linesOf('examples/bookings.ts')).toEqual([
    'Booked Planning: Atrium, 09:00-10:30',
    'Booked Interview: Atrium, 10:30-11:30',
    'Refused Review: Interview has Atrium. Free then: Library',
    'Booked Review: Library, 11:00-12:00',
    'Booked Training: Atrium, 12:00-15:00',
    'Atrium is free for an hour or more: 08:00-09:00, 15:00-18:00',
    'Library is free for an hour or more: 08:00-11:00, 12:30-18:00',
    'At most 2 rooms are in use, first at 11:00',
    'Without the Atrium, 1 booking is left',
  ]);
});

test('the drawing example hits, moves, undoes a failed edit, and answers during a rebuild', () => {
  expect(linesOf('examples/drawing/main.ts')).toEqual([
    'At the centre: sun. In a corner of its box: dot 2406.',
    'After a move: dot 4010 at the old place, sun at the new.',
    'After a failed edit: sun where it was, dot 4090 where it was going.',
    expect.stringMatching(/^During the rebuild: [1-9]\d+ hit tests found sun\.$/),
    'After it: sun.',
  ]);
});

test('a shape that the index of the drawing refuses leaves no row behind', () => {
  const path = tempPath();
  const drawing = new Drawing(path);
  drawing.add([{ name: 'kept', x: 0, y: 0, radius: 1 }]);
  expectError(() => drawing.add([{ name: 'inside out', x: 0, y: 0, radius: -1 }]), 'INVALID_INPUT');
  drawing.close();

  const db = new Database(path);
  onTestFinished(() => void db.close());
  expect(db.prepare('SELECT name FROM shapes').pluck().all()).toEqual(['kept']);
  expect(testStore(db).rectangleSet('boxes').search(0, 0)).toEqual([1]);
});
