"""The exporters, which write one design (a layout with its cables and its case) in a format that other tools read.

Each returns a dict from file name to content. Start with `csv`, the simplest. `geojson`, `gis` and `kml` write maps,
from the features that `features` builds. `iea37` and `windio` write whole cases in YAML, and share `yaml_parts`.
"""
