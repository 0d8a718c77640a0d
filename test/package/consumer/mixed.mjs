// The required half loads first, while the imported half is linked but has not yet run.
import required from './mixed-half.cjs';
import * as core from 'spanlite';
import * as sheet from 'spanlite/sheet';
import { job } from './job.mjs';

job({ core, sheet, ...required });
