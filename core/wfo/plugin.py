"""Everything that a plugin may import from wfo. The built-in plugins use nothing else."""

from wfo.base import units
from wfo.base.arrays import Array, aligned
from wfo.base.branchless import choose
from wfo.base.errors import InputError, listed, needs_extra, suggest, warn
from wfo.base.random_streams import random_streams, uniform
from wfo.case.site.cables import CableType
from wfo.case.site.depth import Foundations
from wfo.case.site.site import Site
from wfo.case.turbine import AIR_DENSITY, Turbine
from wfo.case.wind.climate import Wind
from wfo.case.wind.resource import Resource
from wfo.case.wind.rose import Rose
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
from wfo.geometry.ground import Ground, hull_fits, is_allowed, is_clear, onto_edge
from wfo.geometry.hull import convex_hull, hull_area, hull_centroid, hull_length, in_hull
from wfo.geometry.tree import spanning_tree
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape, TypeLabel
from wfo.loading.draft.soundings import Soundings
from wfo.registry.hooks import (
    BuiltInCase,
    CableModel,
    Crossover,
    Exporter,
    Initializer,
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
from wfo.scoring.design import Design
from wfo.scoring.flow.functions import Pair, PairFunctions, Source, SuperpositionFunctions, WakeFunctions, rotor_overlap
from wfo.scoring.routing.moving import Routing, cable_cost_at, move_with_cables, rejoin, undo_rejoin
from wfo.scoring.routing.network import Network
from wfo.scoring.routing.router import Router
from wfo.scoring.scores import Scores
from wfo.search.lone_power import PowerMap, power_on
from wfo.search.operators import Breed, Operators, Rng, Select
from wfo.search.parents import Parents, outline_scale
from wfo.search.pareto import crowding_distances, evenly_spread, non_dominated, pareto_ranks
from wfo.search.population import Population
from wfo.search.problem import Problem

dice_for = random_streams  # Its first name.

__all__ = [
    "AIR_DENSITY",
    "LONGITUDE_LATITUDE",
    "Algorithm",
    "Array",
    "Breed",
    "BuiltInCase",
    "CableModel",
    "CableType",
    "Column",
    "Crossover",
    "Design",
    "Draft",
    "Encoding",
    "Evidence",
    "Exporter",
    "Foundations",
    "Ground",
    "Heading",
    "Initializer",
    "InputError",
    "Mutation",
    "Network",
    "NetworkModel",
    "Node",
    "Operators",
    "Pair",
    "PairFunctions",
    "Parents",
    "Pick",
    "Population",
    "PowerMap",
    "Problem",
    "Reader",
    "Repair",
    "Resource",
    "Rng",
    "Rose",
    "Router",
    "Routing",
    "Scores",
    "Search",
    "Select",
    "Selection",
    "Shape",
    "Site",
    "Soundings",
    "Source",
    "Structure",
    "Superposition",
    "SuperpositionFunctions",
    "Table",
    "Turbine",
    "TypeLabel",
    "Utility",
    "WakeFunctions",
    "WakeModel",
    "Wind",
    "account",
    "aligned",
    "cable_cost_at",
    "choose",
    "compiled",
    "convex_hull",
    "crowding_distances",
    "csv_text",
    "dice_for",
    "evenly_spread",
    "fault",
    "hookimpl",
    "hull_area",
    "hull_centroid",
    "hull_fits",
    "hull_length",
    "in_hull",
    "is_allowed",
    "is_clear",
    "listed",
    "move_with_cables",
    "needs_extra",
    "non_dominated",
    "onto_edge",
    "open_netcdf",
    "outline_scale",
    "parameter",
    "pareto_ranks",
    "power_on",
    "random_streams",
    "read_table",
    "read_text",
    "read_yaml",
    "rejoin",
    "rotor_overlap",
    "settle",
    "spanning_tree",
    "suffix_of",
    "suggest",
    "system_named",
    "undo_rejoin",
    "uniform",
    "units",
    "warn",
    "without_height",
    "yaml_keys",
]
