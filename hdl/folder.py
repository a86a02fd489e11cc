"""A design's folder: storing a blueprint so that any later release rebuilds the same decoder and model."""

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from treeldpc.codes import Code
from treeldpc.codes.formats import read_matrix
from treeldpc.common.errors import BadInput
from treeldpc.golden import Arithmetic, Design, Schedule
from treeldpc.golden.model import magnitude_table

from .blueprint import Blueprint, Shape

FORMAT = 1
VERILOG = "decoder.v"
DESIGN = "design.json"
MATRIX = "code.alist"
SCHEDULE = "schedule.json"
