import * as core from 'spanlite';
import * as formats from 'spanlite/formats';
import * as geo from 'spanlite/geo';
import * as sheet from 'spanlite/sheet';
import { job } from './job.mjs';

job({ core, geo, formats, sheet });
