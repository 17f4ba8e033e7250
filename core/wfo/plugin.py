"""Everything that a plugin may import from wfo. The built-in plugins use nothing else."""

from typing import TYPE_CHECKING

from wfo.base import units
from wfo.base.arrays import Array, aligned
from wfo.base.branchless import choose
from wfo.base.errors import InputError, listed, needs_extra, suggest, warn
from wfo.base.random_streams import random_streams, uniform
from wfo.case.case import Case
from wfo.case.operation import Rule
from wfo.case.site.cables import CableType
from wfo.case.site.depth import Foundations
from wfo.case.site.site import Site
from wfo.case.sound import Mode
from wfo.case.turbine import AIR_DENSITY, Turbine
from wfo.case.wind.climate import Wind
from wfo.case.wind.resource import Resource
from wfo.case.wind.rose import Rose
from wfo.case.wind.series import Deferred, Records, Series
from wfo.case.wind.times import Prices, Times
from wfo.compiling.cache import compiled
from wfo.files.account import account
from wfo.files.encoding import Encoding
from wfo.files.evidence import Evidence, settle
from wfo.files.netcdf import open_netcdf
from wfo.files.picks import Pick
from wfo.files.tables.columns import Column, Heading, without_height
from wfo.files.tables.read_table import read_table
from wfo.files.tables.table import Table
from wfo.files.text import fault, read_text, suffix_of
from wfo.files.tree import Node
from wfo.files.writing import csv_text
from wfo.files.yaml_files import read_yaml, yaml_keys
from wfo.geometry.coordinates import LONGITUDE_LATITUDE, system_named
from wfo.geometry.ground import Ground, edges_of, hull_fits, is_allowed, is_clear, lies_east, onto_edge
from wfo.geometry.hull import convex_hull, hull_area, hull_centroid, hull_length, in_hull
from wfo.geometry.tree import spanning_tree
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape, SoundTable, TypeLabel
from wfo.loading.draft.soundings import Soundings
from wfo.registry.hooks import (
    BuiltInCase,
    CableModel,
    Crossover,
    ExcessLimit,
    Exporter,
    Initializer,
    Limit,
    LoadsLimit,
    Mutation,
    NetworkModel,
    Reader,
    Repair,
    Search,
    Selection,
    Structure,
    Superposition,
    Utility,
    WakeModel,
)
from wfo.registry.hookspecs import hookimpl
from wfo.registry.parameters import parameter
from wfo.registry.recipe import Algorithm
from wfo.scoring.contours import Contours
from wfo.scoring.design import Design
from wfo.scoring.flow.functions import Pair, PairFunctions, Source, SuperpositionFunctions, WakeFunctions, rotor_overlap
from wfo.scoring.routing.moving import Routing, cable_cost_at, move_with_cables, rejoin, undo_rejoin
from wfo.scoring.routing.network import Network
from wfo.scoring.routing.router import Router
from wfo.scoring.scores import Scores
from wfo.search import moves
from wfo.search.lone_power import PowerMap, power_on
from wfo.search.move_test import MoveTest
from wfo.search.operators import Breed, Operators, Rng, Select
from wfo.search.parents import Parents, outline_scale
from wfo.search.pareto import crowding_distances, evenly_spread, non_dominated, pareto_ranks
from wfo.search.population import Population
from wfo.search.problem import Problem

if TYPE_CHECKING:
    from wfo.search.limits import tallies
else:

    def __getattr__(name: str) -> object:
        if name != "tallies":  # It needs numba, which takes longer to import than all the rest.
            raise AttributeError(f"module 'wfo.plugin' has no attribute '{name}'")
        from wfo.search.limits import tallies

        return tallies


dice_for = random_streams
"""An older name of `random_streams`."""

# The manual's page of these names is made from this list and its headings.
__all__ = [  # noqa: RUF022
    # Every plugin
    "hookimpl", "parameter", "Array", "Rng", "InputError", "warn", "needs_extra", "suggest", "listed",
    # Wakes and superposition
    "WakeModel", "WakeFunctions", "PairFunctions", "Source", "Pair", "Superposition", "SuperpositionFunctions",
    "choose", "rotor_overlap",
    # Limits
    "Limit", "LoadsLimit", "ExcessLimit", "Case", "MoveTest", "Contours",
    # Operators: initializer, crossover, mutation, repair, selection and structure
    "Initializer", "Crossover", "Mutation", "Repair", "Selection", "Structure", "Problem", "Parents", "Population",
    "Breed", "Select", "Ground", "outline_scale", "non_dominated", "pareto_ranks", "crowding_distances",
    "evenly_spread",
    # Searches and algorithms
    "Search", "Operators", "Algorithm", "PowerMap",
    # Cables
    "CableModel", "NetworkModel", "Network", "CableType", "Router", "Site",
    # Utilities and exporters
    "Utility", "Scores", "Exporter", "Design", "csv_text",
    # Cases and readers: what they return
    "BuiltInCase", "Reader", "Draft", "Shape", "TypeLabel", "Turbine", "Wind", "Rose", "Resource", "Soundings",
    "Foundations", "SoundTable", "Mode", "AIR_DENSITY", "LONGITUDE_LATITUDE",
    "Series", "Records", "Times", "Deferred", "Rule", "Prices",
    # Readers: opening files
    "Pick", "suffix_of", "fault", "read_text", "read_table", "Table", "Column", "Heading", "without_height",
    "read_yaml", "yaml_keys", "Node", "open_netcdf", "system_named", "account", "Evidence", "settle", "Encoding",
    "units",
    # Compiled loops
    "compiled", "aligned", "random_streams", "dice_for", "uniform", "power_on", "is_allowed", "is_clear", "onto_edge",
    "convex_hull", "hull_area", "hull_centroid", "hull_length", "hull_fits", "in_hull", "spanning_tree",
    "edges_of", "lies_east", "moves", "tallies",
    # The router's inner tools, for a search that moves turbines with their cables
    "Routing", "cable_cost_at", "move_with_cables", "rejoin", "undo_rejoin",
]  # fmt: skip
