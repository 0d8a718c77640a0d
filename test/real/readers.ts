// Readers for the real data sets that do not go through spanlite's own importers.
import { parse } from 'csv-parse/sync';
import ipaddr from 'ipaddr.js';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

function lines(folder: string, file: string) {
  const text = gunzipSync(readFileSync(join(folder, `${file}.gz`))).toString();
  return text.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
}

function records(folder: string, file: string) {
  return parse<Record<string, string>>(lines(folder, file).join('\n'), { columns: true });
}

export function readBed(folder: string, name: string) {
  return lines(folder, `${name}.bed`).map((line, id) => {
    const [group, begin, end] = line.split('\t');
    return { id, group, begin: Number(begin), end: Number(end) };
  });
}

/** Both ends are included. */
export function readGff(folder: string, name: string) {
  return lines(folder, `${name}.gff`).map((line, id) => {
    const [group, , , begin, end] = line.split('\t');
    return { id, group, begin: Number(begin), end: Number(end) };
  });
}

export function readBikeTrips(folder: string) {
  return records(folder, 'bike-trips-2014.csv').map((trip) => ({
    id: Number(trip.trip_id),
    group: trip.bike_id,
    begin: new Date(trip.start_date),
    end: new Date(trip.end_date),
  }));
}

export function readRingBoxes(folder: string) {
  return records(folder, 'land-ring-boxes.csv').map(({ minx, miny, maxx, maxy }, id) => ({
    id,
    x1: Number(minx),
    y1: Number(miny),
    x2: Number(maxx),
    y2: Number(maxy),
  }));
}

export function readCities(folder: string) {
  return records(folder, 'cities.csv').map(({ lon, lat }) => ({ x: Number(lon), y: Number(lat) }));
}

export function readCityPopulations(folder: string) {
  return records(folder, 'cities.csv').map(({ lon, lat, population }) => ({
    x: Number(lon),
    y: Number(lat),
    population: Number(population),
  }));
}

export function ipv6(address: string) {
  return BigInt(`0x${Buffer.from(ipaddr.parse(address).toByteArray()).toString('hex')}`);
}

/** Both ends are included. */
export function readIpv6Ranges(folder: string) {
  return lines(folder, 'tor-geoip6.csv').map((line, id) => {
    const [first, last, country] = line.split(',');
    return { id, begin: ipv6(first), end: ipv6(last), data: country };
  });
}
