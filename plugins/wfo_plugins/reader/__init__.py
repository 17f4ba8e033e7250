"""The readers of input files. Each returns a `Draft`, which holds the parts of a case that one file supplies.

Each format is one plugin: `case_file`, `csv/`, `floris`, `geojson`, `gis`, `iea37`, `iec_power_curve`, `kml`, `netcdf`
(with `netcdf_depths`), `raster`, `wasp_lib`, `wasp_tab`, `wasp_wrg`, `wasp_wtg`, `windio/` and `wkt`. Start with
`wasp_tab`, which is short and shows a whole reader.

The other modules are shared by the formats. For maps and layouts, start at `maps`, which draws on `feature`, `fields`,
`labels`, `boundaries`, `exclusions`, `receptors` and `turbine_rows`. For time series, start at `series`, which draws on
`channel`, `channels`, `dates` and `seasons`. `frequencies` and `direction_convention` serve any wind data, `modes` and
`curves` serve turbines, `soundings` serves depths, and `crs` recognises coordinate systems. `cf`, `json_files`,
`wasp_text` and `xml` help with parsing.

Some names recur. `role` is what the file is wanted for, such as "layout" or "wind". `given` is the draft so far, with
the user's options. A "pick" is what the user wrote after the file's name, as in `site.gpkg#lease` or
`depth.tif#unit=ft`, and `said` holds the settings in it, here {"unit": "ft"}. The "account" is the report, for the
user, of how a file was read and what was left out. `Evidence` is a value with its source (the user, the file or a
guess), and `settle` chooses the value with the most trusted source.
"""
