// Indexes the counties of the United States into a file, and has a new process query it.
import { spawnSync } from 'node:child_process';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEFAULT_PATH, indexCounties } from './counties.js';

const path = process.argv[2] ?? DEFAULT_PATH;
const count = indexCounties(path).toLocaleString('en-US');
console.log(`Process ${process.pid} indexed ${count} counties into ${relative('.', path)}.`);

const query = fileURLToPath(new URL('query.ts', import.meta.url));
const { status } = spawnSync(process.execPath, [...process.execArgv, query, path], { stdio: 'inherit' });
process.exitCode = status ?? 1;
