"""Formats that wfo recognises but does not read, with advice on converting each to one that it does."""

from __future__ import annotations

from pathlib import Path

from wfo.files.text import suffix_of
from wfo.files.yaml_files import yaml_keys

_TO_GEOPACKAGE = "Save it as a GeoPackage in QGIS, or with: ogr2ogr site.gpkg FILE"
_TO_CSV = "Export the series as CSV"
_BY_ENDING = {
    ".rld .rwd": ("an NRG logger's raw file", "Export it as text with SymphoniePRO or Symphonie Data Retriever"),
    ".windog": ("a Windographer workbook", f"{_TO_CSV} or text from Windographer"),
    ".zph .rtd": ("a lidar's raw file", "Export its ten-minute means as CSV with the lidar's software"),
    ".wwh .wwl .wph": ("a WAsP workspace", "Export the wind as .tab, .lib or .wrg and the turbine as .wtg from WAsP"),
    ".owc .omwc": ("a WAsP observed wind climate in XML", "Export it as .tab from WAsP, or with windkit"),
    ".gwc .rwc": ("a WAsP generalised wind climate in XML", "Export it as .lib from WAsP, or with windkit"),
    ".pow": ("an old WAsP power curve", "Save it as .wtg with WAsP's turbine editor"),
    ".trb .owtg": ("an old WindFarmer or an Openwind turbine", "Export it as .trbx or .wtg, or its curves as CSV"),
    ".w32p .w33p .w34p .w35p .w36p .w40p .w41p .wpobjects .optireq .wow .wfw .blb": (
        "a windPRO, WindFarmer or Openwind project",
        "Export the layout and boundary as shapefiles, the wind as .tab or .wrg, and the turbine as .wtg",
    ),
    ".grib .grb .grib2 .grb2": ("GRIB", "Download NetCDF instead, or convert it with: cdo -f nc copy FILE wind.nc"),
    ".h5 .hdf5 .hdf .mat .parquet .feather .pkl .npz .npy": ("a binary table", f"{_TO_CSV}, for example with pandas"),
    ".dwg": ("an AutoCAD drawing", "Save it as DXF, and that as a GeoPackage with: ogr2ogr site.gpkg FILE.dxf"),
    ".dxf .dgn": ("a CAD drawing", _TO_GEOPACKAGE),
    ".gdb .mdb .gml .gpx .mif .mid .fgb .topojson .sqlite .map": ("a GIS or map file", _TO_GEOPACKAGE),
    ".qgz .qgs .aprx .mxd .lyr .lyrx": ("a GIS project, which holds no data", "Export the layer as a GeoPackage"),
    ".shx .dbf .prj .cpg": ("a shapefile's side file", "Give the .shp beside it"),
    ".grd .bag .adf .img": ("a raster", "For wind, export .wrg or .lib; for depth: gdal_translate FILE depth.tif"),
    ".numbers": ("an Apple Numbers document", "Export it as Excel or CSV"),
    ".pdf .doc .docx .png .jpg .jpeg": ("a document or a picture", "Copy its table into a spreadsheet"),
    ".7z .rar .tar .bz2 .xz": ("an archive", "Unpack it, and give the file inside"),
}
_BY_KEY = {
    "flow_field": ("a FLORIS input file", "Give its turbine's file with --turbine, and its layout and wind as CSV"),
    "components": ("a windIO turbine design", "Give windIO's plant turbine, which has the power and Ct curves"),
    "modeling_options": ("an Ard system file", "Give the windIO file that it includes"),
}


def way_to_convert(path: Path) -> str | None:
    """Advice on converting the file, worded to follow its name in a message; None if the format is not known."""
    known = [advice for endings, advice in _BY_ENDING.items() if suffix_of(path) in endings.split()]
    known += [_BY_KEY[key] for key in sorted(yaml_keys(path) & _BY_KEY.keys())]
    return "is {}, which wfo does not read. {}.".format(*known[0]) if known else None
