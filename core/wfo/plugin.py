"""Everything that a plugin may import from wfo. The built-in plugins use nothing else."""

from wfo.arrays import Array, aligned
from wfo.case.draft import Draft
from wfo.case.earth import LONGITUDE_LATITUDE
from wfo.case.rose import Rose
from wfo.case.shape import Shape
from wfo.case.site import Site
from wfo.case.turbine import AIR_DENSITY, Turbine
from wfo.case.wind import Wind
from wfo.compiling import compiled
from wfo.errors import InputError, needs_extra, suggest, warn
from wfo.files.columns import Column, Heading, without_height
from wfo.files.netcdf import open_netcdf
from wfo.files.picks import Pick
from wfo.files.table import Table
from wfo.files.table_reading import read_table
from wfo.files.text import fault, read_text, suffix_of
from wfo.files.tree import Node
from wfo.files.writing import csv_text
from wfo.files.yaml_files import read_yaml, yaml_keys
from wfo.flow.functions import Source, SuperpositionFunctions, WakeFunctions, choose, rotor_overlap
from wfo.geometry.dice import dice_for, uniform
from wfo.geometry.ground import Ground, hull_fits, is_allowed, is_clear, onto_edge
from wfo.geometry.hull import convex_hull, hull_area, hull_centroid, hull_length, in_hull
from wfo.geometry.tree import spanning_tree
from wfo.plugins.hookspecs import hookimpl
from wfo.plugins.parameters import parameter
from wfo.plugins.recipe import Algorithm
from wfo.runs.design import Design
from wfo.scores import Scores
from wfo.search.operators import Breed, Operators, Rng, Select
from wfo.search.parents import Parents, outline_scale
from wfo.search.pareto import crowding_distances, evenly_spread, non_dominated, pareto_ranks
from wfo.search.population import Population
from wfo.search.problem import Problem

__all__ = [
    "AIR_DENSITY",
    "LONGITUDE_LATITUDE",
    "Algorithm",
    "Array",
    "Breed",
    "Column",
    "Design",
    "Draft",
    "Ground",
    "Heading",
    "InputError",
    "Node",
    "Operators",
    "Parents",
    "Pick",
    "Population",
    "Problem",
    "Rng",
    "Rose",
    "Scores",
    "Select",
    "Shape",
    "Site",
    "Source",
    "SuperpositionFunctions",
    "Table",
    "Turbine",
    "WakeFunctions",
    "Wind",
    "aligned",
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
    "needs_extra",
    "non_dominated",
    "onto_edge",
    "open_netcdf",
    "outline_scale",
    "parameter",
    "pareto_ranks",
    "read_table",
    "read_text",
    "read_yaml",
    "rotor_overlap",
    "spanning_tree",
    "suffix_of",
    "suggest",
    "uniform",
    "warn",
    "without_height",
    "yaml_keys",
]
