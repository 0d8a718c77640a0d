// A coordinate system is kept as text: a code such as EPSG:3857 where one is known, and otherwise its definition.
import { invalid, show, SpanliteError } from '../../../errors.js';
import type { Rectangle } from '../../../index.js';
import { readDefinition } from './systems/definition.js';
import { systemOfCode } from './systems/proj-string.js';
import { isSameSystem, type System } from './systems/system.js';

export const WGS84 = 'EPSG:4326';

const CODE =
  /^(?:urn:(?:x-)?ogc:def:crs:|https?:\/\/www\.opengis\.net\/def\/crs\/)?([a-z]+)[:/](?:[\d.]*[:/])?(\w+)$/i;
/** In well-known text, the code of the whole system is the last element. */
const AUTHORITY = /(?:AUTHORITY|ID)\["(\w+)",\s*"?(\w+)"?(?:,[^[\]]*|,\s*URI\[[^\]]*\])?\]\s*\]$/;
const DEFINITION = /^([A-Z_]+)\s*\[\s*"([^"]*)"/i;

/** Esri's .prj files carry no code. These are their names for the commonest systems. */
const ESRI_NAMES: [name: RegExp, code: number][] = [
  [/^(GCS_WGS_1984|WGS[ _]?84)$/, 4326],
  [/^GCS_North_American_1983$/, 4269],
  [/^GCS_North_American_1927$/, 4267],
  [/^GCS_ETRS_1989$/, 4258],
  [/^WGS_1984_Web_Mercator_Auxiliary_Sphere$|^WGS_84_Pseudo_Mercator$/, 3857],
  [/^British_National_Grid$/, 27700],
  // The number of the zone is added to these.
  [/^WGS_1984_UTM_Zone_([1-9]|[1-5]\d|60)N$/, 32600],
  [/^WGS_1984_UTM_Zone_([1-9]|[1-5]\d|60)S$/, 32700],
  [/^NAD_1983_UTM_Zone_([1-9]|1\d|2[0-3])N$/, 26900],
  [/^ETRS_1989_UTM_Zone_(2[89]|3[0-8])N$/, 25800],
];

/** Reads a name in any of its spellings, such as `urn:ogc:def:crs:EPSG::3857`. */
export function crsOfName(name: string): string {
  const [, authority, code] = CODE.exec(name.trim()) ?? [];
  return authority ? `${authority}:${code}`.toUpperCase() : crsOfDefinition(name.trim());
}

/** Returns the code that a definition claims, unless it contradicts that code. Otherwise returns the definition. */
export function crsOfDefinition(definition: string, code = claimedCode(definition)): string {
  if (code === undefined) return definition;
  const known = systemOfCode(code);
  if (!known) return code;
  // People edit the unit or a parameter of a definition, and leave its name and its code as they were.
  const stated = systemOf(definition);
  return stated instanceof SpanliteError || !isSameSystem(known, stated) ? definition : code;
}

function claimedCode(definition: string): string | undefined {
  const [, authority, code] = AUTHORITY.exec(definition) ?? [];
  if (authority) return `${authority.toUpperCase()}:${code}`;
  const title = DEFINITION.exec(definition)?.[2] ?? '';
  for (const [name, first] of ESRI_NAMES) {
    const match = name.exec(title);
    if (match) return `EPSG:${first + (Number(match[1]) || 0)}`;
  }
  return undefined;
}

/** Returns the system of a code or a definition, or an error that says why it cannot be used. */
export function systemOf(crs: string): System | SpanliteError {
  if (/^\w+:\w+$/.test(crs)) return systemOfCode(crs) ?? invalid('The file has no definition of that code');
  try {
    return readDefinition(crs.trim());
  } catch (error) {
    if (error instanceof SpanliteError) return error;
    throw error;
  }
}

/** The name of a system for a message. */
export function describeCrs(crs: string): string {
  return /^\w+:\w+$/.test(crs) ? crs : show(DEFINITION.exec(crs)?.[2] ?? crs);
}

/** Whether it is the system of GeoJSON: longitude and latitude on WGS 84. */
export function isWgs84(crs: string): boolean {
  return /^(EPSG:(4326|4979)|OGC:CRS84H?|CRS:84)$/.test(crsOfName(crs));
}

/** Whether coordinates are longitudes and latitudes. If their system does not say, their size decides. */
export function holdsDegrees(crs: string | undefined, extent: Rectangle | undefined): boolean {
  if (crs !== undefined && (isWgs84(crs) || /^EPSG:42\d\d$|^GEOG|^\+proj=longlat/i.test(crs))) return true;
  if (crs !== undefined && /^EPSG:(3857|[23]\d{4})$|^(PROJ|LOCAL|ENG)/i.test(crs)) return false;
  return extent === undefined || fitsDegrees(extent);
}

/** Some maps count longitudes from 0 to 360, and some overshoot a pole by a rounding error. */
export function fitsDegrees({ x1, y1, x2, y2 }: Rectangle): boolean {
  return x1 >= -360.01 && x2 <= 360.01 && y1 >= -90.01 && y2 <= 90.01;
}

export function transposed({ x1, y1, x2, y2 }: Rectangle): Rectangle {
  return { x1: y1, y1: x1, x2: y2, y2: x2 };
}

/** The `crs` member of GeoJSON from before RFC 7946, which GDAL and QGIS still use. WGS 84 needs none. */
export function crsMember(
  crs: string | undefined,
): { type: 'name'; properties: { name: string } } | undefined {
  if (crs === undefined || isWgs84(crs)) return undefined;
  return { type: 'name', properties: { name: crs.replace(/^(\w+):(\w+)$/, 'urn:ogc:def:crs:$1::$2') } };
}
