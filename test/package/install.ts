import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    /** A project outside the checkout that has the programs of `consumer` and the installed tarball. */
    consumer: string;
    tarball: string;
  }
}

export const ROOT = join(import.meta.dirname, '../..');

function npm(cwd: string, ...args: string[]) {
  return execFileSync('npm', [...args, '--ignore-scripts', '--loglevel=error'], { cwd, encoding: 'utf8' });
}

export default function install(project: TestProject) {
  const consumer = realpathSync(mkdtempSync(join(tmpdir(), 'spanlite-consumer-')));
  cpSync(join(import.meta.dirname, 'consumer'), consumer, { recursive: true });
  const tarball = join(consumer, npm(ROOT, 'pack', '--pack-destination', consumer).trim());

  // The driver takes minutes to compile, so the checkout lends its addon, which must be of the same version.
  const driver = JSON.parse(readFileSync(join(ROOT, 'node_modules/better-sqlite3/package.json'), 'utf8'));
  const manifest = { private: true, overrides: { 'better-sqlite3': driver.version } };
  writeFileSync(join(consumer, 'package.json'), JSON.stringify(manifest));
  npm(consumer, 'install', '--prefer-offline', '--no-audit', '--no-fund', tarball);

  project.provide('consumer', consumer);
  project.provide('tarball', tarball);
  return () => rmSync(consumer, { recursive: true });
}
