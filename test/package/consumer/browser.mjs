// A program for a browser. Its caller supplies the database, so a bundle of it holds no SQLite.
import { open } from 'spanlite';
import { featureIndex } from 'spanlite/geo';
import { StringPool } from 'spanlite/sheet';

export function run(db) {
  const store = open(db);
  store.rectangleSet('shapes').insert(0, 0, 10, 10, 'logo');
  const places = featureIndex(store, 'places');
  places.insert(
    { type: 'Feature', properties: {}, geometry: { type: 'Point', coordinates: [1, 2] } },
    'well',
  );
  return [
    store.rectangleSet('shapes').search(5, 5),
    places.search(1, 2),
    new StringPool(store, 'words').add('north'),
  ];
}
