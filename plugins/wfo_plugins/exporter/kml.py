"""A design for Google Earth."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from wfo.plugin import Design, Exporter, InputError, hookimpl
from wfo_plugins.exporter.features import features_of

# The line colour and fill colour of each kind, in KML's hexadecimal order: alpha, blue, green, red.
COLOURS = {
    "cables": ("ff00d7ff", "00000000"),
    "boundary": ("ffffffff", "22ffffff"),
    "exclusion": ("ff2255dd", "552255dd"),
}


class Kml:
    """A folder each of turbines, cables, substation, boundary and exclusions. The site needs a place on Earth."""

    name = "kml"
    suffix = ".kml"

    def files(self, design: Design, name: str) -> dict[str, str]:
        if design.case.site.crs is None:
            raise InputError("KML needs longitude and latitude, but the site has no place on Earth. Run it with --crs.")
        root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
        document = _child(root, "Document", name=design.title)
        for kind, (line, fill) in COLOURS.items():
            style = SubElement(document, "Style", id=kind)
            _child(style, "LineStyle", color=line, width="2")
            _child(style, "PolyStyle", color=fill)
        for kind, members in features_of(design, in_degrees=True).items():
            folder = _child(document, "Folder", name=kind)
            for geometry, properties in members:
                style_url = {"styleUrl": f"#{kind}"} if kind in COLOURS else {}
                mark = _child(
                    folder, "Placemark", name=str(properties.get("turbine", properties.get("name", kind))), **style_url
                )
                data = SubElement(mark, "ExtendedData")
                for key, value in properties.items():
                    _child(data, "Data", value=str(value)).set("name", key)
                _add_geometry(mark, geometry)
        indent(root)
        return {name: tostring(root, encoding="unicode", xml_declaration=True) + "\n"}


def _child(parent: Element, tag: str, **texts: str) -> Element:
    child = SubElement(parent, tag)
    for name, text in texts.items():
        SubElement(child, name).text = text
    return child


def _add_geometry(parent: Element, geometry: Any) -> None:
    if hasattr(geometry, "geoms"):
        several = SubElement(parent, "MultiGeometry")
        for part in geometry.geoms:
            _add_geometry(several, part)
    elif geometry.geom_type == "Polygon":
        polygon = SubElement(parent, "Polygon")
        for place, ring in enumerate((geometry.exterior, *geometry.interiors)):
            _add_geometry(SubElement(polygon, "innerBoundaryIs" if place else "outerBoundaryIs"), ring)
    else:
        _child(parent, geometry.geom_type, coordinates=" ".join(f"{x:.9f},{y:.9f}" for x, y in geometry.coords))


@hookimpl
def wfo_exporter() -> type[Exporter]:
    return Kml
