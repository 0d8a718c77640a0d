// A datum ties coordinates to the ground. Most definitions name it and leave out its shift to WGS 84.

export interface Datum {
  /** The same for the usual spellings of one datum, and for all datums that coincide with WGS 84. */
  name: string;
  /** The Helmert shift to WGS 84, as in `+towgs84`. */
  shift?: string;
  /** Whether the result, with the shift if there is one, is right to within about 10 m. */
  isAccurate: boolean;
  /** Such as `EPSG:4301`. proj4 has approximate shifts for many datums under these codes. */
  code?: string;
}

export const WGS84_DATUM: Datum = { name: 'wgs84', isAccurate: true };

/** Modern datums that lie within a few metres of WGS 84. Using its ellipsoid is not enough to be one of them. */
const NEAR_WGS84 = new RegExp(
  [
    '^(wgs(19)?84|worldgeodeticsystem1984|popularvisualisation$|itrf|internationalterrestrialreference)',
    '^(nad(19)?83|northamerican(of)?1983|greenland1996$|mexic(oitrf|anof1993))',
    '^(sirgas|sistemadereferenciageocentrico|magna|marcogeocentrico|posgar2007|posicionesgeodesicasargentinas2007)',
    '^(etr[sf]|europeanterrestrialreference|sweref99|rgf(19)?93|reseaugeodesiquefrancais1993|irenet95|chtrf)',
    '^(retedinamicanazionale2008|rdn2008|igm1995|turkishnationalreferenceframe|bulgariageodeticsystem2005)',
    '^(lithuania1994|latvia1992|estonia1997|croatianterrestrial|sloveniageodetic1996|isn(19|20)|islandsnet)',
    '^(gda(19)?94|gda2020|geocentricofaustralia|nzgd2000|newzealandgeodetic2000|hartebeesthoek(19)?94)',
    '^(jgd20|japanesegeodetic20|china2000|korea2000|geocentricofkorea|twd1997|taiwan1997|svy21)',
    '^(gdm2000|geodeticofmalaysia2000|sistemreferensigeospasialindonesia2013)',
  ].join('|'),
);

/** Shifts from the EPSG register. Those marked `mean` are averages over a region where the true shift varies more. */
const SHIFTS: [name: RegExp, shift: string, mean?: 'mean'][] = [
  [/^(nad27|northamerican1927)$/, '-8,160,176', 'mean'],
  [/^european1950$/, '-87,-98,-121', 'mean'],
  [/^(osgb(19)?36|ordnancesurveyofgreatbritain1936)$/, '446.448,-125.157,542.06,0.15,0.247,0.842,-20.489'],
  [/^(tm65|tm75|geodeticof1965|osni1952|ire65)$/, '482.5,-130.6,564.6,-1.042,-0.214,-0.631,8.15'],
  [/^amersfoort$/, '565.4171,50.3319,465.5524,-0.398957,0.343988,-1.87740,4.0725'],
  [/belge1972$|^rnb72$/, '-106.8686,52.2978,-103.7239,0.3366,-0.457,1.8422,-1.2747'],
  [/^(deutscheshauptdreiecksnetz|potsdam)$/, '598.1,73.7,418.2,0.202,0.045,-2.455,6.7'],
  [/^ch1903(bern)?$/, '674.374,15.056,405.346'],
  [
    /^(mgi|militargeographischeinstitut)(ferro)?$|^hermannskogel$/,
    '577.326,90.129,463.919,5.137,1.474,5.297,2.4232',
  ],
  [/^(ggrs(19)?87|greekgeodeticreferencesystem1987)$/, '-199.87,74.79,246.62'],
  [/^hungarian1972$/, '52.684,-71.194,-13.975,-0.312,-0.1063,-0.3729,1.0191'],
  [/^israel(1993)?$/, '-48,55,52', 'mean'],
  [/^(ntf|nouvelletriangulationfrancaise)(paris)?$/, '-168,-60,320'],
  [
    /^(sjtsk|systemoftheunifiedtrigonometricalcadastralnetwork|systemjednotnetrigonometrickesitekatastralni)(ferro)?$/,
    '570.8,85.7,462.8,4.998,1.587,5.261,3.56',
  ],
  [/^(nzgd49|newzealand(geodetic)?1949)$/, '59.47,-5.04,187.44,0.47,-0.1,1.024,-4.5993', 'mean'],
  [/^carthage$/, '-263,6,431', 'mean'],
  [/^rassadiran$/, '-133.63,-157.5,-158.62'],
  [/^beduaram$/, '-106,-87,188', 'mean'],
  [/^gunungsegara(jakarta)?$/, '-403,684,41', 'mean'],
];

/** Looks a datum up by its name. A `stated` shift is the one in the definition, and overrides ours. */
export function datumOf(title: string, stated?: number[], code?: string): Datum {
  const name = title.toLowerCase().replace(/^d_|datum|[^a-z\d]/g, '');
  const [pattern, shift, mean] = SHIFTS.find(([known]) => known.test(name)) ?? [];
  const isShifted = stated?.some((value) => value !== 0);
  if (stated && isShifted) return { name: pattern?.source ?? name, shift: stated.join(), isAccurate: true };
  if (NEAR_WGS84.test(name)) return WGS84_DATUM;
  // Programs write a shift of zero where they know none, so it proves nothing.
  return pattern ? { name: pattern.source, shift, isAccurate: !mean } : { name, isAccurate: false, code };
}
