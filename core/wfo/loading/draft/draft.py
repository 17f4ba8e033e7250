"""The draft of a case: the parts that a file, a built-in case or the user's options give, not yet checked.

A field made with `_option` is also an option of the commands and a key of a case file. The command line imports this
module at start-up, so it must import nothing heavy.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from wfo.files.picks import Pick

if TYPE_CHECKING:
    from wfo.base.arrays import Array
    from wfo.case.operation import Rule
    from wfo.case.site.cables import CableType
    from wfo.case.site.depth import Foundations
    from wfo.case.turbine import Turbine
    from wfo.case.wind.climate import Wind
    from wfo.case.wind.times import Prices
    from wfo.loading.draft.shape import Shape, SoundTable
    from wfo.loading.draft.soundings import Soundings

OPEN_SITE_M = 50_000.0  # With no boundary, a search may take the farm this far from its baseline.


class CaseOption(NamedTuple):
    """The description of one option of a case.

    `kind` is the type that the command line parses it as. `describes` names the part that the option is about, as a
    diameter is about the turbine. If the user replaces that part, the case's own value for the option is dropped.
    """

    kind: Any
    metavar: str
    help: str
    describes: str | None = None


def _option(kind: Any, metavar: str, help: str, describes: str | None = None) -> Any:
    return attrs.field(default=None, metadata={"option": CaseOption(kind, metavar, help, describes)})


@attrs.frozen(eq=False, kw_only=True)
class Draft:
    """The parts of a case that are known so far, as a reader or a built-in case returns them.

    A field of None was not given. A part may also be the path of a file that holds it. Most fields are named after the
    command line's options. `min_spacing` and `setback` are metres, or text such as "2.5D"; `max_area` (km2) and
    `max_length` (km) are numbers or "none".

    Some fields are not options:
    - `more_turbines` are the turbine types after the first.
    - `stated_sizes` are the rotor diameter, hub height and rating that a layout's file gives its turbines.
    - `links` are the pairs of nodes that a layout's file joins with cables.
    - `own_substations` says that a layout's file lists several farms, each with its own substations.
    - `mode` names the operating mode whose curves are wanted, if a file has several and the user picks none. With
      `must_have_mode`, it is an error if the file has none of that name.
    - `pick` is what the user wrote after the name of the file that is being read.
    - `given_as` is the option through which that file was given, such as "neighbours".
    """

    name: str | None = None
    layout: Shape | Path | None = _option(Path, "FILE", "The baseline's turbine positions.")
    wind: Wind | Path | None = _option(Path, "FILE", "The wind climate.")
    turbine: Turbine | Path | None = _option(
        list[Path],
        "FILE",
        "The turbine's power and thrust curves. Repeat it for a layout's types, or for candidates to compare.",
    )
    more_turbines: tuple[Turbine | Path, ...] | None = None
    boundary: Shape | Path | None = _option(
        Path, "FILE", "The area in which turbines may stand. FILE#LAYER or FILE#FIELD=VALUE picks from any file."
    )
    exclude: tuple[Shape | Path, ...] | None = _option(
        list[Path],
        "FILE",
        "Zones to keep out of; may be repeated. FILE#width=200m widens lines and points; FILE#setback=1D is its own.",
    )
    obstacle: tuple[Shape | Path, ...] | None = _option(
        list[Path], "FILE", "As --exclude, but it keeps out cables too. May be repeated."
    )
    fixed: Shape | Path | None = _option(Path, "FILE", "Our own turbines that may not move.")
    neighbours: tuple[Shape | Path, ...] | None = _option(
        list[Path], "FILE", "Another farm, whose wakes count and whose power does not. May be repeated."
    )
    neighbour_turbine: tuple[Path, ...] | None = _option(
        list[Path],
        "FILE",
        "Each neighbour's turbine, in order (default: the one in its file, else ours).",
        "neighbours",
    )
    turbines: Any = _option(
        str,
        "N|N,N|N..N",
        "How many, with any fixed ones; one count for each of the boundary's polygons; or a range to choose from.",
        "layout",
    )
    zone_counts: tuple[int, ...] | None = None
    diameter: float | None = _option(float, "M", "The rotor's diameter.", "turbine")
    hub_height: float | None = _option(float, "M", "The hub's height.", "turbine")
    curve_ends: str | None = _option(
        str, "zero|hold", "The curves outside their table: zero (default), or the first and last rows."
    )
    air_density: float | None = _option(
        float, "KG/M3", "The site's, to which the curves are brought (default: the wind file's, else the curves')."
    )
    turbulence: float | None = _option(float, "I", "Ambient turbulence intensity (default: the wind's, else 0.076).")
    wind_height: float | None = _option(float, "M", "The height of the wind climate.", "wind")
    shear: float | None = _option(float, "ALPHA", "Power-law exponent that brings the wind to hub height.", "wind")
    wind_columns: str | None = _option(
        str, "speed=A,direction=B", "The wind file's columns to read (default: the means nearest the hub).", "wind"
    )
    seasons: str | None = _option(
        str, "recorded|balanced", "A series as recorded (default), or with each month weighted by its days.", "wind"
    )
    roughness: float | None = _option(float, "M", "The roughness length at which to read a .lib file.", "wind")
    north: str | None = _option(
        str,
        "true|grid",
        "What directions count from (default: true; grid in built-in, windIO and IEA37 cases).",
        "wind",
    )
    sectors: str | None = _option(
        str, "centred|linear|clockwise", "How sectors are spread over directions (default: centred)."
    )
    directions: int | None = _option(int, "N", "Spread the wind over this many directions.")
    rose_turns: int | None = _option(
        int, "N", "Search in the rose turned N ways within a step, so that no turbine hides between its directions."
    )
    min_spacing: float | str | None = _option(
        str, "2.5D|7Dx4D@240", "The least distance between turbines (default 2.5D), or an ellipse and its bearing."
    )
    setback: float | str | None = _option(
        str, "1D|1tip|100m", "The least distance from the boundary and from exclusions."
    )
    max_area: float | str | None = _option(str, "KM2|none", "The largest area of the farm's convex hull.")
    max_length: float | str | None = _option(str, "KM|none", "The largest distance between two turbines.")
    max_move: float | str | None = _option(str, "1D|200m", "The furthest that a turbine may move from the baseline.")
    limit: tuple[str, ...] | None = _option(
        list[str], "NAME", "Hold a limit plugin too; may be repeated. 'none' lifts those of the case."
    )
    pattern: str | None = _option(str, "free|grid|rows", "Anywhere (default), on one lattice, or in straight rows.")
    bearing: float | None = _option(float, "DEG", "The bearing of a pattern's rows (default: the best).", "pattern")
    lane_width: float | str | None = _option(str, "5D|1km", "The least distance between a pattern's rows.", "pattern")
    depth: Soundings | Path | None = _option(Path, "FILE", "Water depth: GeoTIFF, NetCDF, ASCII grid, XYZ or windIO.")
    min_depth: float | None = _option(float, "M", "Keep out of shallower water.")
    max_depth: float | None = _option(float, "M", "Keep out of deeper water.")
    foundations: Foundations | Path | None = _option(Path, "FILE", "A foundation's cost by depth: depth_m, cost_eur.")
    receptors: Shape | Path | None = _option(
        Path, "FILE", "Houses, with any of their own day_limit_db, night_limit_db, flicker_limit_h and height."
    )
    sound: tuple[SoundTable | Path, ...] | None = _option(
        list[Path],
        "FILE",
        "Sound power, a row for each mode: mode, lwa or lwa_63 to lwa_8000, turbine. Repeat it for neighbours' own.",
    )
    night_hours: float | str | None = _option(
        str, "H|22-6", "The hours a day in which night modes apply (default 8); or which hours of a series."
    )
    terrain: Soundings | Path | None = _option(Path, "FILE", "The ground's height, in the formats of --depth.")
    max_slope: float | str | None = _option(str, "10deg|17%", "Keep off steeper ground.")
    blades_within: str | None = _option(
        str,
        "site|owner|parcel",
        "Keep each rotor over the site, one owner's parcels, or one of the boundary's parcels.",
    )
    curtail: tuple[Rule, ...] | Path | None = _option(
        Path, "FILE", "Rules that stop turbines or set their mode, by direction, speed, temperature, hour and month."
    )
    export_cap: float | str | None = _option(str, "MW|none", "The most that the farm may export.")
    prices: Prices | Path | None = _option(Path, "FILE", "The price of power over the series' period: time, price.")
    min_price: float | None = _option(float, "EUR/MWH", "Sell nothing under this price.")
    time_zone: str | None = _option(
        str, "ZONE", "The site's clock, for hours and months: Europe/Berlin or UTC+1 (default: the wind file's)."
    )
    loss: tuple[str, ...] | None = _option(list[str], "NAME=3%", "A further loss of energy. May be repeated.")
    uncertainty: tuple[str, ...] | None = _option(
        list[str],
        "NAME=3%[,wind][,yearly]",
        "A standard deviation of the energy, or of the wind's speed, for the P90. May be repeated.",
    )
    substation: Shape | None = _option(list[str], "X,Y", "A substation (default: wfo places one). May be repeated.")
    substation_mw: tuple[float, ...] | None = None
    own_substations: bool | None = None
    cables: tuple[CableType, ...] | Path | None = _option(
        Path, "FILE", "The cable types: turbines or mw, and cost_eur_m."
    )
    links: Array | None = None
    crs: str | None = _option(str, "EPSG:N", "The coordinate system to work in, and of files that state none.")
    plugins: Mapping[str, str] | None = None
    settings: Mapping[str, Any] | None = None
    stated_sizes: Mapping[str, float] | None = None
    mode: str | None = None
    must_have_mode: bool | None = None
    given_as: str | None = None
    pick: Pick = attrs.field(factory=Pick)

    @classmethod
    def options(cls) -> dict[str, CaseOption]:
        return {field.name: field.metadata["option"] for field in attrs.fields(cls) if "option" in field.metadata}

    @classmethod
    def of_options(cls, turbine: Any = None, **said: Any) -> Draft:
        """A draft of the user's options, in which `turbine` is a tuple of one or more files."""
        return cls(turbine=turbine[0], more_turbines=turbine[1:], **said) if turbine else cls(**said)

    @property
    def hub_height_m(self) -> float | None:
        """The hub height from the option, or else from the turbine; None if it is not known yet."""
        return self.hub_height or getattr(self.turbine, "hub_height_m", None)

    @property
    def location(self) -> tuple[float, float] | None:
        """The site's longitude and latitude, or None if they are not known yet."""
        from wfo.loading.draft.projection import location

        shapes = (
            part for part in (self.boundary, self.layout, self.fixed) if part is not None and not isinstance(part, Path)
        )
        return next((location(shape, self.crs) for shape in shapes if shape.crs or self.crs), None)

    def site_in(self, crs: str | None, margin_m: float = 0.0) -> Any:
        """The boundary, or else the layout's convex hull, as a shapely geometry in `crs`; None if it is not known.

        With a margin, the result is a box around the site, outside which a large file need not be read.
        """
        from wfo.loading.draft.projection import outline_in

        site = next((part for part in (self.boundary, self.layout) if part and not isinstance(part, Path)), None)
        if site is not None and site is not self.boundary and margin_m:
            margin_m = max(margin_m, OPEN_SITE_M)
        return site and outline_in(attrs.evolve(site, crs=site.crs or self.crs), crs or self.crs, margin_m)

    def overlaid(self, other: Draft) -> Draft:
        """This draft with each field replaced by the value in `other`, unless that is None."""
        said = {name: value for name, value in attrs.asdict(other, recurse=False).items() if value is not None}
        return attrs.evolve(self, **said)
