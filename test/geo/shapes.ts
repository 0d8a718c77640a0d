import type { Feature, Geometry, Position } from 'geojson';

export function featureOf(geometry: Geometry, properties: Feature['properties'] = {}): Feature {
  return { type: 'Feature', properties, geometry };
}

export function point(...coordinates: Position) {
  return featureOf({ type: 'Point', coordinates });
}

export function line(...coordinates: Position[]) {
  return featureOf({ type: 'LineString', coordinates });
}

export function polygon(...coordinates: Position[][]) {
  return featureOf({ type: 'Polygon', coordinates });
}

export function square(x: number, y: number, side: number): Position[] {
  return [
    [x, y],
    [x + side, y],
    [x + side, y + side],
    [x, y + side],
    [x, y],
  ];
}

/** A ring around the origin whose radius swings between 9 and 11. It starts at (10, 0). */
export function coast(vertices: number): Position[] {
  return Array.from({ length: vertices }, (_, i) => {
    const angle = (2 * Math.PI * i) / vertices;
    const radius = 10 + Math.sin(50 * angle);
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
}

export const NOWHERE = { type: 'Feature', properties: {}, geometry: null } as const;
