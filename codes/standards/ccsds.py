"""The codes of CCSDS: telecommand, AR4JA and C2."""

from dataclasses import replace

import numpy as np

from treeldpc.common.errors import BadInput

from ..code import Code
from .ccsds_tables import C2, PHI, PROTOGRAPH, TELECOMMAND, THETA
from .tables import circulants, terms, words

_MESSAGE_BLOCKS = {12: 2, 23: 4, 45: 8}

TELECOMMAND_CODES = [(n,) for n in TELECOMMAND]
AR4JA_CODES = [(k, rate) for k in (1024, 4096, 16384) for rate in _MESSAGE_BLOCKS]


def telecommand(n: int) -> Code:
    name = f"ccsds_tc_n{n}"
    if n not in TELECOMMAND:
        raise BadInput(f"{name}: the CCSDS telecommand codes have n = 128, 256 or 512")
    return Code.from_edges(*circulants(terms(TELECOMMAND[n], 8), n // 8), n // 2, n, name)


def ar4ja(k: int, rate: int) -> Code:
    """The code whose rate has the two digits of `rate`. The last block of columns is punctured."""
    name = f"ccsds_ar4ja_k{k}_r{rate}"
    if (k, rate) not in AR4JA_CODES:
        raise BadInput(f"{name}: AR4JA has k = 1024, 4096 or 16384 and r = 12, 23 or 45, as in ccsds_ar4ja_k1024_r12")
    size, left_out = k // _MESSAGE_BLOCKS[rate], 8 - _MESSAGE_BLOCKS[rate]
    table = terms(PROTOGRAPH, 11)
    rows, columns, permutations = table[:, table[1] >= left_out]
    # A permutation is four circulants, one for each quarter j of its rows.
    theta, phi, j = np.array([0, *THETA]), np.array([[0] * 4, *words(PHI[size])]), np.arange(4)[:, None]
    quarters = 4 * rows + j, 4 * (columns - left_out) + (theta[permutations] + j) % 4, phi[permutations, j]
    ones = circulants((part.ravel() for part in quarters), size // 4)
    return Code.from_edges(*ones, 3 * size, k + 3 * size, name, range(k + 2 * size, k + 3 * size))


def c2() -> Code:
    """The (8176,7154) code. H alone would allow two more message bits."""
    code = Code.from_edges(*circulants(terms(C2, 16), 511), 1022, 8176, "ccsds_c2")
    return replace(code, message_columns=tuple(range(7154)))
