// Maps count longitudes either from -180 to 180 or from 0 to 360, and a query may count them the other way.
import { type Dataset, isPoint, type Question } from '../../formats/dataset/dataset.js';
import { fitsDegrees, holdsDegrees } from '../../formats/parse/geo/crs.js';
import { isInDegrees } from '../../geo/internal.js';
import { tell } from '../output.js';

/** Returns a function that moves a query by 360°, if its longitudes can only be meant that way. */
export function turnedLongitude(dataset: Dataset): (question: Question) => Question {
  if (dataset.kind === 'intervals' || !dataset.isGeographic) return (question) => question;
  const { extent } = dataset.index;
  const crs = dataset.kind === 'features' ? dataset.index.crs : undefined;
  if (!extent || !holdsDegrees(crs, extent) || !fitsDegrees(extent)) return (question) => question;
  const endsAt180 = isInDegrees(extent);
  let isTold = false;
  return (question) => {
    const [x1, y1, x2, y2] = question.coordinates as number[];
    // The index itself wraps a box that reaches past 180°.
    const needsTurn = endsAt180
      ? x1 > 180 && x1 <= 360 && isPoint(question)
      : x1 >= -180 && x1 <= x2 && x2 < Math.min(0, extent.x1);
    if (!needsTurn || y1 < -90 || y2 > 90) return question;
    const by = endsAt180 ? -360 : 360;
    if (!isTold)
      tell(`The longitude ${x1} is searched as ${x1 + by}, which is how the index counts longitudes.`);
    isTold = true;
    return { ...question, coordinates: [x1 + by, y1, x2 + by, y2] };
  };
}
