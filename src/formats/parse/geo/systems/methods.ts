// Translates a projection method and its parameters, in the wording of Esri, OGC or EPSG, into PROJ's parameters.
import { invalid, show } from '../../../../errors.js';
import { type Axes, defaultOf, isNear, type ProjParameters } from './system.js';

/** One PARAMETER of a definition. */
export interface Stated {
  name: string;
  value: number;
  /** Its unit in radians or metres, where it has one of its own. */
  unit?: number;
}

/** The sizes of the units that parameters have by default: degrees per angle, and metres per length. */
export interface Units {
  angle: number;
  length: number;
}

export interface Projected {
  parameters: ProjParameters;
  /** Set if the method or its parameters fix the directions of the axes. */
  axes?: Axes;
}

/** Each parameter, with its names in lower case and without punctuation. */
const PARAMETERS: Record<keyof Units | 'ratio', Record<string, RegExp>> = {
  angle: {
    lat_0: /^(latitudeof((natural|false)?origin|center|projectioncentre)|centralparallel)$/,
    lon_0:
      /^(longitudeof((natural|false)?origin|center|projectioncentre)|centralmeridian|straightvertical.*)$/,
    lat_1: /^(standardparallel1|latitudeof(1st)?standardparallel)$/,
    lat_2: /^(standardparallel2|latitudeof2ndstandardparallel)$/,
    alpha: /^(azimuth(ofinitialline|atprojectioncentre)?|colatitudeofconeaxis)$/,
    gamma: /^(rectifiedgridangle|xyplanerotation|anglefromrectifiedtoskewgrid)$/,
    pseudoParallel: /^(pseudostandardparallel1|latitudeofpseudostandardparallel)$/,
  },
  length: {
    x_0: /^(falseeasting|eastingat(falseorigin|projectioncentre))$/,
    y_0: /^(falsenorthing|northingat(falseorigin|projectioncentre))$/,
    height: /^(height|projectionplaneoriginheight|satelliteheight)$/,
  },
  ratio: {
    k: /^(scalefactor(at|on|$)|ellipsoidscalingfactor$)/,
    xScale: /^xscale$/,
    yScale: /^yscale$/,
    sphereType: /^auxiliaryspheretype$/,
    a: /^semimajor$/,
    b: /^semiminor$/,
  },
};

/** Returns a parameter and marks it as used. Without a `fallback`, the definition must have it. */
type Take = (parameter: string, fallback?: number) => number;
type Method = (take: Take) => ProjParameters & { axes?: Axes };

const plain =
  (proj: string, ...names: string[]): Method =>
  (take) => ({ proj, ...Object.fromEntries(names.map((name) => [name, take(name, defaultOf(name))])) });

/** Adds one of PROJ's switches. `R_A` replaces the ellipsoid with a sphere of the same area. */
const flagged =
  (flag: string, method: Method): Method =>
  (take) => ({ ...method(take), [flag]: 1 });

const cone =
  (proj: string): Method =>
  (take) => {
    const first = take('lat_1');
    const [lat_1, lat_2] = [first, take('lat_2', first)].sort((a, b) => a - b);
    return { proj, lat_1, lat_2, lat_0: take('lat_0', 0) };
  };

const conformalCone: Method = (take) => ({ ...cone('lcc')(take), k: take('k', 1) });

const tangentCone: Method = (take) => {
  const lat_0 = take('lat_0');
  const lat_1 = take('lat_1', lat_0);
  return { proj: 'lcc', lat_0, lat_1, lat_2: lat_1, k: take('k', 1) };
};

const cylinder =
  (proj: string, ...names: string[]): Method =>
  (take) => ({ ...plain(proj, ...names)(take), lat_ts: take('lat_1', 0) });

/** A standard parallel sets the scale, so a scale factor can stand only in its place. */
const mercator: Method = (take) => (take('lat_1', 0) === 0 ? plain('merc', 'k') : cylinder('merc'))(take);

/** The latitude is either a pole, with a scale factor, or the parallel at which the scale is true. */
const polar =
  (latitude: string): Method =>
  (take) => {
    const lat_ts = take(latitude);
    const lat_0 = lat_ts < 0 ? -90 : 90;
    return { proj: 'stere', lat_0, ...(isNear(lat_ts, lat_0) ? { k: take('k', 1) } : { lat_ts }) };
  };

const oblique: Method = (take) => ({
  ...plain('omerc', 'lat_0', 'k')(take),
  lonc: take('lon_0'),
  alpha: take('alpha'),
  gamma: take('gamma', take('alpha')),
});

/** proj4 has the Czech cone built in. Esri turns the axes with two scales and a rotation. */
const krovak =
  (proj: string): Method =>
  (take) => {
    const isCzech = isNear(take('pseudoParallel', 78.5), 78.5) && Math.abs(take('alpha') - 30.28814) < 1e-5;
    const turn = [take('xScale', NaN), take('yScale', 1), Math.round(take('gamma', 0))].join();
    const axes = ({ '1,1,0': 'south west', '-1,1,90': 'east north' } as const)[turn];
    if (!isCzech || (!axes && turn !== 'NaN,1,0'))
      throw invalid('Its Krovak projection is not the usual one');
    return { proj, lat_0: take('lat_0'), lon_0: take('lon_0'), k: take('k'), ...(axes && { axes }) };
  };

/** Web Mercator applies the formulas of a sphere to latitudes on the ellipsoid. */
const webMercator: Method = (take) => {
  if (take('sphereType', 0) !== 0) throw invalid('Its Auxiliary_Sphere_Type is not 0');
  return { ...mercator(take), rf: 0 };
};

/** By their names in lower case and without punctuation. All of them also take a central meridian and a false origin. */
const METHODS: [name: RegExp, method: Method][] = [
  [/^(transversemercator(complex)?|gausskruger)$/, plain('tmerc', 'lat_0', 'k')],
  [
    /^transversemercatorsouthorientated$/,
    (take) => ({ ...plain('tmerc', 'lat_0', 'k')(take), axes: 'west south' }),
  ],
  [/^lambert(conformalconic|conicconformal)1sp$/, tangentCone],
  [/^lambert(conformalconic|conicconformal)2sp(michigan)?$/, conformalCone],
  [/^lambertconformalconic$/, (take) => (isNaN(take('lat_2', NaN)) ? tangentCone : conformalCone)(take)],
  [/^albers((conic)?equalarea)?$/, cone('aea')],
  [/^equidistantconic$/, cone('eqdc')],
  [/^mercator([12]sp|variant[ab])?$/, mercator],
  [/^(mercatorauxiliarysphere|popularvisualisationpseudomercator|mercator1spspherical)$/, webMercator],
  [
    /^(equirectangular|platecarree|equidistantcylindrical(spherical)?)$/,
    (take) => ({ ...cylinder('eqc', 'lat_0')(take), rf: 0 }),
  ],
  [/^(lambert)?cylindricalequalarea$/, cylinder('cea')],
  [/^behrmann$/, (take) => ({ proj: 'cea', lat_ts: take('lat_1', 30) })],
  [/^polarstereographic(varianta)?$/, polar('lat_0')],
  [/^(polarstereographicvariantb|stereographic(north|south)pole)$/, polar('lat_1')],
  [/^stereographic$/, plain('stere', 'lat_0', 'k')],
  [/^(oblique|double)stereographic$/, plain('sterea', 'lat_0', 'k')],
  [
    /^(hotineobliquemercator(varianta|azimuthnaturalorigin)?|rectifiedskeworthomorphicnaturalorigin)$/,
    flagged('no_uoff', oblique),
  ],
  [
    /^(hotineobliquemercator(variantb|azimuthcenter)|obliquemercator|rectifiedskeworthomorphiccenter)$/,
    oblique,
  ],
  [/^labordeobliquemercator$/, (take) => ({ ...plain('labrd', 'lat_0', 'k')(take), alpha: take('alpha') })],
  [/^krovak(northorientated)?$/, krovak('krovak')],
  [/^krovakmodified(northorientated)?$/, krovak('mod_krovak')],
  [/^cassini(soldner)?$/, plain('cass', 'lat_0')],
  [/^hyperboliccassinisoldner$/, flagged('hyperbolic', plain('cass', 'lat_0'))],
  [/^(american)?polyconic$/, plain('poly', 'lat_0')],
  [/^lambertazimuthalequalarea$/, plain('laea', 'lat_0')],
  [/^((modified)?azimuthalequidistant|guamprojection)$/, plain('aeqd', 'lat_0')],
  [/^newzealandmapgrid$/, plain('nzmg', 'lat_0')],
  [
    /^(colombiaurban|igacplanocartesiano)$/,
    (take) => ({ ...plain('col_urban', 'lat_0')(take), h_0: take('height') }),
  ],
  [/^bonne$/, (take) => ({ proj: 'bonne', lat_1: take('lat_1', take('lat_0', 0)) })],
  [/^equalearth$/, plain('eqearth')],
  [/^sinusoidal$/, plain('sinu')],
  [/^mollweide$/, plain('moll')],
  [/^robinson$/, plain('robin')],
  [/^eckertvi$/, plain('eck6')],
  [/^millercylindrical$/, flagged('R_A', plain('mill'))],
  [/^vandergrinteni?$/, flagged('R_A', plain('vandg'))],
];

/** Throws if the method is unknown, or if a parameter has an effect that the translation would lose. */
export function translate(methodName: string, stated: Stated[], units: Units): Projected {
  const method = METHODS.find(([name]) => name.test(simplified(methodName)))?.[1];
  if (!method) throw invalid(`Its projection ${show(methodName)} is not supported`);
  const given = stated.map((each) => inProjTerms(each, units));
  const unused = new Set(given);
  const take: Take = (parameter, fallback) => {
    const all = given.filter((each) => each.parameter === parameter);
    const value = all[0]?.value ?? fallback;
    if (value === undefined) throw invalid(`Its projection lacks the parameter ${parameter}`);
    for (const each of all) if (each.value === value) unused.delete(each);
    return value;
  };
  const [lon_0, x_0, y_0] = ['lon_0', 'x_0', 'y_0'].map((name) => take(name, 0));
  // GeoTools writes the axes of the ellipsoid as parameters where they differ from the datum's.
  const [a, b] = [take('a', 0), take('b', 0)];
  const { axes, ...own } = method(take);
  for (const { name, parameter, value } of unused) {
    if (value !== defaultOf(parameter) || given.filter((each) => each.parameter === parameter).length > 1)
      throw invalid(`Its parameter ${show(name)} is not supported in the projection ${show(methodName)}`);
  }
  return { parameters: { lon_0, x_0, y_0, ...(a && { a }), ...(b && { b }), ...own }, axes };
}

function inProjTerms({ name, value, unit }: Stated, units: Units): Stated & { parameter: string } {
  const sizes = {
    angle: unit ? degreesIn(unit) : units.angle,
    length: unit ?? units.length,
    ratio: unit ?? 1,
  };
  for (const kind of ['angle', 'length', 'ratio'] as const)
    for (const [parameter, names] of Object.entries(PARAMETERS[kind]))
      if (names.test(simplified(name))) return { name, parameter, value: value * sizes[kind] };
  throw invalid(`Its parameter ${show(name)} is not supported`);
}

/** The degrees in an angular unit that is given in radians. Definitions round the degree in many ways. */
export function degreesIn(radians: number): number {
  const degrees = (radians * 180) / Math.PI;
  return [1, 0.9].find((usual) => Math.abs(degrees - usual) < 1e-5) ?? degrees;
}

function simplified(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, '');
}
