import { once } from 'node:events';
import { existsSync, linkSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Worker, workerData } from 'node:worker_threads';
import { show, SpanliteError } from '../../errors.js';
import { counted } from '../../formats/advice.js';
import type { InputError } from '../../formats/faults.js';
import type { ImportOptions } from '../../formats/index.js';
import type { Outcome } from '../../formats/options.js';
import { syncFolder } from '../../util/sync-folder.js';
import { FAILURE, reportFailure, SUCCESS } from '../failure.js';
import { inFlags, isWatched, tell } from '../output.js';
import { type ProgressBar, withProgressBar } from '../progress-bar.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Later bad rows are only counted. */
const MOST_REPORTED = 5;

export interface ImportJob {
  db: string;
  index: string;
  file: string;
  /** Commander's name for `--to-lonlat` is not the option's. */
  options: ImportOptions & { toLonlat?: boolean };
}

/**
 * An import is one transaction, so a signal may simply end the process. A new database is built in a temporary folder
 * beside its path, and is moved there when it is complete. So a failure leaves no file.
 */
export async function importCommand(job: ImportJob, entryPoint: URL): Promise<number> {
  const { db, file } = job;
  // SQLite would apply the log of a deleted database to a finished draft. It discards one beside an empty file.
  const isTaken = ['', '-wal', '-journal'].some((ending) => existsSync(db + ending));
  if (isTaken || !existsSync(dirname(db)) || db === ':memory:' || db.trim() !== db || db === '')
    return runImport(job);

  let folder: string | undefined;
  const cleanUp = (): void => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    if (folder) rmSync(folder, { recursive: true, force: true });
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    try {
      cleanUp();
    } finally {
      process.kill(process.pid, signal);
    }
  };
  // The work is synchronous, so only another thread can handle a signal.
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    folder = mkdtempSync(join(dirname(db), '.spanlite-import-'));
    const draft = join(folder, 'draft.db');
    const [status] = await once(new Worker(entryPoint, { workerData: { ...job, db: draft } }), 'exit');
    if (status !== SUCCESS || publish(draft, db)) return status;
  } finally {
    cleanUp();
  }
  if (file === '-' || !statSync(file).isFile())
    throw new SpanliteError(
      'BUSY',
      `Another process made ${show(db)} meanwhile, so the import was undone. Run it again.`,
    );
  tell(`Another process made ${db} meanwhile, so the file is imported again, into that.`);
  return runImport(job);
}

export async function runInWorker(): Promise<void> {
  process.exitCode = await runImport(workerData as ImportJob, true);
}

async function runImport({ db, index, file, options: flags }: ImportJob, isDraft = false): Promise<number> {
  const { toLonlat: toLonLat, ...options } = flags;
  const [{ storeFile }, { withStore }, { mergeWal }] = await Promise.all([
    import('../../formats/import/import-file.js'),
    import('../stores.js'),
    import('../../storage/node/connect.js'),
  ]);
  let reported = 0;
  const work = (bar?: ProgressBar): Outcome => {
    const onInvalid = (error: InputError): void => {
      bar?.clear();
      if (++reported <= MOST_REPORTED) tell(`Skipping ${inFlags(error.words)}`);
    };
    return withStore(db, { exclusive: isDraft }, (store) =>
      storeFile(store, index, file, { ...options, toLonLat, onInvalid, onProgress: bar?.update }),
    );
  };
  try {
    const report = isWatched() ? withProgressBar(work) : work();
    if (isDraft) mergeWal(db);
    const { noun } = report;
    report.notes.forEach(tell);
    if (report.invalid > 0) tell(`Skipped ${counted(report.invalid, `invalid ${noun}`)}.`);
    if (report.withoutGeometry > 0)
      tell(`Skipped ${counted(report.withoutGeometry, noun)} without a geometry.`);
    tell(`Imported ${counted(report.stored, noun)} into ${show(index)}.`);
    return SUCCESS;
  } catch (error) {
    reportFailure(error);
    tell('Nothing was imported.');
    return FAILURE;
  }
}

/** Returns false if another process has created the path meanwhile. */
function publish(draft: string, db: string): boolean {
  try {
    linkSync(draft, db);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST' || existsSync(db)) return false;
    // Some file systems have no hard links.
    renameSync(draft, db);
  }
  syncFolder(dirname(db));
  return true;
}
