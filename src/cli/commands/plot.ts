import { randomUUID } from 'node:crypto';
import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { show } from '../../errors.js';
import { UsageError } from '../failure.js';
import { print, tell } from '../output.js';
import { plotIndex } from '../plot/plot.js';
import { reading } from '../stores.js';
import type { PlotFlags } from '../usage.js';

export function plotCommand(db: string, name: string, file: string, flags: PlotFlags): void {
  const svg = reading(db, (store) => plotIndex(store, name, flags));
  if (file === '-') return print([svg]);
  const identity = (path: string): string => {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev} ${ino}`;
  };
  if (existsSync(file) && identity(file) === identity(db))
    throw new UsageError(`${show(file)} is the database. Name an .svg file.`);
  writeWhole(file, svg);
  tell(`Wrote ${file}.`);
}

/** Writes a draft and renames it, so that a full disk leaves what was there. A device or a pipe is written as it is. */
function writeWhole(file: string, text: string): void {
  const old = statSync(file, { throwIfNoEntry: false });
  if (old ? !old.isFile() || file.startsWith('/dev/std') : !existsSync(dirname(file)))
    return writeFileSync(file, text);
  const path = old ? realpathSync(file) : file;
  const draft = join(dirname(path), `.spanlite-plot-${randomUUID()}`);
  try {
    writeFileSync(draft, text, { flush: true, mode: old?.mode });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
