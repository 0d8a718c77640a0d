import { join } from 'node:path';

const shared = process.env.SPANLITE_SHARED as string;

export const DATA = join(shared, 'data');
export const SAMPLES = join(shared, 'samples');
