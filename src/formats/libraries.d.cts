import type iconvLibrary from 'iconv-lite';
import type proj4Library from 'proj4';
import type * as saxesLibrary from 'saxes';
import type * as topojsonLibrary from 'topojson-client';

export function proj4(): typeof proj4Library;
export function topojson(): typeof topojsonLibrary;
export function saxes(): typeof saxesLibrary;
export function iconv(): typeof iconvLibrary;
