import { writeFileSync } from 'node:fs';

/** The main job, through all four entry points. It prints what it finds after reopening the file. */
export function job({ core, geo, formats, sheet }) {
  writeFileSync('stays.csv', 'start,end\n1,5\n4,9\n');
  const writer = core.open('job.db');
  writer.rectangleSet('shapes').insert(0, 0, 10, 10, 'logo');
  formats.importFile(writer, 'stays', 'stays.csv');
  const road = {
    type: 'LineString',
    coordinates: [
      [0, 0],
      [4, 4],
    ],
  };
  geo.featureIndex(writer, 'roads').insert({ type: 'Feature', properties: {}, geometry: road }, 'road');
  new sheet.StringPool(writer, 'words').add('north');
  writer.close();

  const store = core.open('job.db');
  const codeOf = (action) => {
    try {
      action();
    } catch (error) {
      if (error instanceof core.SpanliteError) return error.code;
      throw error;
    }
  };
  console.log(
    JSON.stringify({
      shapes: store.rectangleSet('shapes').search(5, 5),
      stays: store.segmentTree('stays').search(7),
      roads: geo.featureIndex(store, 'roads').search(2, 2),
      word: new sheet.StringPool(store, 'words').getString(0),
      errors: [
        codeOf(() => geo.featureIndex(store, 'shapes')),
        codeOf(() => formats.importFile(store, 'more', 'missing.csv')),
      ],
      sound: store.verify().ok,
    }),
  );
  store.close();
}
