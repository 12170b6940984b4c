"""The numeric arrays of a .mat file of any version, by their dotted names."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common import ShipgenError, import_extra
from shipgen.logs.formats.archives import CHUNK_BYTES, Allowance

HEADER_BYTES = 128
MATRIX, COMPRESSED = 14, 15
TYPES = {*range(1, 19)} - {8, 10, 11, COMPRESSED}  # of the elements inside a variable
MAX_NESTING = 16
OBJECTS = "tables, timeseries and other MATLAB objects are not read; save their columns as vectors, or use writetable"


def read_arrays(path: Path) -> tuple[dict[str, np.ndarray], list[str]]:
    """With notes on what was left out."""
    notes: list[str] = []
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES)
    load = _load_hdf5 if header.startswith(b"MATLAB 7.3") or header[124:] == b"\0\x02IM" else _load_classic
    try:
        variables = load(path, notes)
        arrays = dict(pair for name, value in variables.items() for pair in _flatten(name, value, notes))
    except ShipgenError:
        raise
    except Exception as error:  # on damaged files the libraries raise nearly any kind
        raise ShipgenError(f"{path}: not a readable .mat file ({error}). Save it again, or as CSV.") from None
    return arrays, list(dict.fromkeys(notes))


def _load_classic(path: Path, notes: list[str]) -> dict[str, Any]:
    from scipy.io import loadmat

    data = path.read_bytes()
    if data[126:HEADER_BYTES] in (b"IM", b"MI") and (end := _end_of_whole_variables(path, data)) < len(data):
        notes.append("the file is cut short; the variables before the cut were read")
        data = data[:end]
    with warnings.catch_warnings(action="ignore"):
        variables = loadmat(io.BytesIO(data), simplify_cells=True)
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _end_of_whole_variables(path: Path, data: bytes) -> int:
    """Also counts their unpacked size, before scipy holds them in memory."""
    tag = struct.Struct("<II" if data[126:HEADER_BYTES] == b"IM" else ">II")
    allowance, start = Allowance(path), HEADER_BYTES
    while start + tag.size <= len(data):
        kind, size = tag.unpack_from(data, start)
        end = start + tag.size + size
        if end > len(data):
            break
        if kind == COMPRESSED:
            inflater, step = zlib.decompressobj(), CHUNK_BYTES // 64  # deflate packs at most about 1000 to 1
            for first in range(start + tag.size, end, step):
                allowance.spend(len(inflater.decompress(data[first : min(first + step, end)])))
        else:
            _require_known_types(data[start:end], tag)
        start = end
    return start


def _require_known_types(data: bytes, tag: struct.Struct) -> None:
    """scipy crashes on any other. A matrix holds further elements, and a small one has its size beside its type."""
    at = 0
    while at + tag.size <= len(data):
        kind, size = tag.unpack_from(data, at)
        if kind & 0xFFFF not in TYPES:
            raise ValueError(f"an element is of the unknown type {kind & 0xFFFF}")
        at += tag.size + (0 if kind >> 16 or kind == MATRIX else size + -size % 8)


def _load_hdf5(path: Path, notes: list[str]) -> dict[str, Any]:
    h5py = import_extra("h5py", "mat")
    allowance = Allowance(path)

    def value_of(node: Any, depth: int) -> Any:
        allowance.spend(1024)  # bounds the walk where references form circles
        if "MATLAB_object_decode" in node.attrs:
            notes.append(OBJECTS)
            return None
        if depth > MAX_NESTING or {"MATLAB_empty", "MATLAB_sparse"} & set(node.attrs):
            return None
        if isinstance(node, h5py.Group):
            # Other kinds of link, like external storage, would read other files.
            names = [name for name in node if isinstance(node.get(name, getlink=True), h5py.HardLink)]
            return {name: value_of(node[name], depth + 1) for name in names if not name.startswith("#")}
        if node.attrs.get("MATLAB_class") in (b"char", "char") or node.external or node.is_virtual:
            return None
        allowance.spend(node.nbytes)
        if h5py.check_ref_dtype(node.dtype):
            return [value_of(node.file[reference], depth + 1) for reference in np.ravel(node[()]) if reference]
        return np.asarray(node[()]).T  # MATLAB stores by columns

    with h5py.File(path, "r") as file:
        return value_of(file, 0)


def _flatten(name: str, value: Any, notes: list[str]) -> Iterator[tuple[str, np.ndarray]]:
    if type(value).__name__ in ("MatlabOpaque", "MatlabObject"):
        notes.append(OBJECTS)
    elif isinstance(value, dict):
        for field, inner in value.items():
            yield from _flatten(f"{name}.{field}", inner, notes)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        yield from _flatten_items(name, value if isinstance(value, list) else list(value.flat), notes)
    elif (array := np.squeeze(value)).dtype.kind in "fiub":
        yield name, array


def _flatten_items(name: str, items: list[Any], notes: list[str]) -> Iterator[tuple[str, np.ndarray]]:
    """An array of structs or of cells, which holds either a sample or a signal in each."""
    if items and all(isinstance(item, dict) and item.keys() == items[0].keys() for item in items):
        for field in items[0]:
            yield from _flatten_items(f"{name}.{field}", [item[field] for item in items], notes)
    elif all(isinstance(item, int | float | np.number | np.ndarray) and np.size(item) == 1 for item in items):
        if (array := np.array([np.asarray(item).item() for item in items])).dtype.kind in "fiub":
            yield name, array
    else:
        for index, item in enumerate(items):
            yield from _flatten(f"{name}[{index}]", item, notes)
