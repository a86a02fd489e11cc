"""NumPy's .npy and .npz, SciPy's sparse .npz, and MATLAB's .mat. Nothing is ever unpickled."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from treeldpc.common.errors import BadInput

from ..code import Code
from ..limits import TooLarge, check_dense, check_size
from .text import MAX_FILE_BYTES

Shape = tuple[int, ...]


@contextmanager
def _explaining(source: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except BadInput:
        raise
    except Exception as error:  # on a damaged file these libraries raise nearly every kind
        raise BadInput(f"{source} is a truncated or damaged {kind} file ({error}); save it again") from error


def _choose(shapes: Mapping[str, Shape], source: str) -> str:
    """The variable that holds H: the one of that name, or else the only matrix."""
    planes = [key for key, shape in shapes.items() if len(shape) == 2]
    named = [key for key in planes if key == "H"] or [key for key in planes if key == "h"]
    candidates = named or [key for key in planes if min(shapes[key]) > 1] or planes
    if len(candidates) != 1:
        raise BadInput(f"{source} holds {', '.join(shapes)[:200] or 'nothing'}; save one matrix, or name it H")
    if candidates[0] in ("G", "g"):
        raise BadInput(f"{source} holds only G, the name of a generator matrix; save the parity-check matrix as H")
    m, n = shapes[candidates[0]]
    check_size(source, n, m)
    return candidates[0]


def _from_sparse(matrix: Any, source: str, name: str) -> Code:
    m, n = matrix.shape
    check_size(source, n, m, matrix.nnz)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # SciPy's conversions trust the indices
    entries = matrix.tocoo()
    if (bad := np.flatnonzero((entries.data != 0) & (entries.data != 1))).size:
        where = f"H[{entries.row[bad[0]]}, {entries.col[bad[0]]}]"
        raise BadInput(f"{source}: {where} is {entries.data[bad[0]]}; a binary matrix holds only 0 and 1")
    ones = entries.data == 1
    return Code.from_edges(entries.row[ones], entries.col[ones], m, n, name)


def _npy_shape(file: IO[bytes], source: str) -> Shape:
    """The shape in an array's header, which is checked before NumPy allocates that much."""
    formats = np.lib.format
    read_header = formats.read_array_header_1_0 if formats.read_magic(file) == (1, 0) else formats.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise BadInput(
            f"{source} holds a pickled object, which is never loaded; "
            "save a sparse H with scipy.sparse.save_npz, or a dense one with numpy.save"
        )
    if math.prod(shape) * dtype.itemsize > MAX_FILE_BYTES:
        raise TooLarge(f"{source} holds an array of shape {shape}, past the limit of {MAX_FILE_BYTES:,} bytes")
    return shape


def parse_npy(data: bytes, source: str, name: str) -> Code:
    with _explaining(source, ".npy"):
        _npy_shape(io.BytesIO(data), source)
        return Code.from_dense(np.load(io.BytesIO(data), allow_pickle=False), name)


def parse_npz(data: bytes, source: str, name: str) -> Code:
    with _explaining(source, ".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        if not members:
            raise BadInput(f"{source} is a zip archive or a spreadsheet, not an .npz file; unpack it or save it as CSV")
        shapes = {member.removesuffix(".npy"): _npy_shape(archive.open(member), source) for member in members}
        if not {"format", "shape", "data"} <= shapes.keys():
            return Code.from_dense(np.load(io.BytesIO(data), allow_pickle=False)[_choose(shapes, source)], name)
        import scipy.sparse

        m, n = np.load(io.BytesIO(data), allow_pickle=False)["shape"].tolist()
        check_size(source, n, m)
        return _from_sparse(scipy.sparse.load_npz(io.BytesIO(data)), source, name)


def _check_version(data: bytes, source: str) -> None:
    if data.startswith(b"MATLAB 7.3"):
        raise BadInput(f"{source} is a MATLAB 7.3 (HDF5) file; save it again with the option '-v7'")


def parse_mat(data: bytes, source: str, name: str) -> Code:
    import scipy.io

    _check_version(data, source)
    with _explaining(source, ".mat"):
        variables = {key: (shape, kind) for key, shape, kind in scipy.io.whosmat(io.BytesIO(data))}
        key = _choose({key: shape for key, (shape, kind) in variables.items() if kind != "char"}, source)
        shape, kind = variables[key]
        if kind in ("struct", "cell", "object", "opaque"):
            raise BadInput(f"{source}: {key} is a {kind}, not a matrix; save the matrix in it as a variable named H")
        if kind not in ("sparse", "logical"):  # a sparse logical matrix is listed as logical
            check_dense(source, *shape)
        matrix = scipy.io.loadmat(io.BytesIO(data), variable_names=[key])[key]
        return Code.from_dense(matrix, name) if isinstance(matrix, np.ndarray) else _from_sparse(matrix, source, name)


def mat_numbers(data: bytes, source: str) -> np.ndarray:
    """The only array of real numbers in a .mat file, in its MATLAB class. Scalars and text are passed over."""
    import scipy.io

    _check_version(data, source)
    with _explaining(source, ".mat"):
        variables = scipy.io.whosmat(io.BytesIO(data))
        arrays = [(key, shape, kind) for key, shape, kind in variables if kind != "char" and math.prod(shape) > 1]
        if len(arrays) == 1 and re.fullmatch(r"double|single|logical|u?int\d+", arrays[0][2]):
            key, shape, kind = arrays[0]
            check_dense(source, shape[0], math.prod(shape[1:]))
            values = scipy.io.loadmat(io.BytesIO(data), variable_names=[key])[key]
            if isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind in "biuf":
                return values.astype(np.uint8 if kind == "logical" else kind)  # whole doubles are stored as integers
    held = ", ".join(key for key, _, _ in variables)[:200] or "nothing"
    raise BadInput(f"{source} holds {held}; save just one full matrix of real numbers")


def _sparse(code: Code, dtype: type) -> Any:
    import scipy.sparse

    return scipy.sparse.csr_matrix(
        (np.ones(code.edges, dtype), code.edge_columns, code.row_starts), shape=(code.m, code.n)
    )


def mat_bytes(code: Code) -> bytes:
    """A sparse double named H."""
    import scipy.io

    file = io.BytesIO()
    scipy.io.savemat(file, {"H": _sparse(code, float)})
    return file.getvalue()


def npz_bytes(code: Code) -> bytes:
    """H as `scipy.sparse.load_npz` reads it."""
    import scipy.sparse

    file = io.BytesIO()
    scipy.sparse.save_npz(file, _sparse(code, np.uint8))
    return file.getvalue()
