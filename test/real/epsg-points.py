# Prints one line of JSON for each EPSG coordinate system: its definition in each wording that is named in the
# arguments, and one point as GDAL has it in that system and in WGS 84.
# Usage: epsg-points.py PART PARTS WORDING...
import json
import sys

from osgeo import gdal, osr

osr.UseExceptions()
gdal.PushErrorHandler('CPLQuietErrorHandler')
# Otherwise GDAL answers for the successor of a deprecated system.
gdal.SetConfigOption('OSR_USE_NON_DEPRECATED', 'NO')
part, parts, wordings = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:]


def longitude_first(system):
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def system_of(code):
    system = osr.SpatialReference()
    system.ImportFromEPSG(int(code))
    return longitude_first(system)


def place_in(area):
    """A point away from the middle of the area, where many wrong formulas would still be right."""
    width = (area.east_lon_degree - area.west_lon_degree) % 360 or 360
    longitude = (area.west_lon_degree + 0.4 * width + 180) % 360 - 180
    return longitude, area.south_lat_degree + 0.6 * (area.north_lat_degree - area.south_lat_degree)


wgs84 = system_of(4326)
# Finding the shift of a datum is slow, so all systems on one datum share it.
shifts = {}
kinds = (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_PROJECTED)
for info in [info for info in osr.GetCRSInfoListFromDatabase('EPSG') if info.type in kinds][part::parts]:
    system = system_of(info.code)
    base = longitude_first(system.CloneGeogCS())
    at = place_in(info)
    try:
        key = base.GetAuthorityCode(None) or info.code
        if key not in shifts:
            shifts[key] = osr.CoordinateTransformation(wgs84, base)
        point = shifts[key].TransformPoint(*at)[:2]
        if system.IsProjected():
            point = osr.CoordinateTransformation(base, system).TransformPoint(*point)[:2]
        json.dumps(point, allow_nan=False)
    except (RuntimeError, TypeError, ValueError):
        point = None
    definitions = {}
    for wording in wordings:
        try:
            definitions[wording] = system.ExportToWkt(['FORMAT=' + wording, 'MULTILINE=NO'])
        except RuntimeError:
            pass
    print(json.dumps({'code': int(info.code), 'at': at, 'point': point, 'definitions': definitions}))
