"""The state of a cold search as plain arrays in one versioned .npz file. It holds no pickle."""

import io
import zipfile
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, write_atomically
from shipgen.generator.common.schema import check_version

CHECKPOINT_FORMAT = 3  # 2 added spread, age and whitened, and 3 pull


@dataclass
class SearchState:
    """The distribution at the epoch's start, and the values told since. Telling them again restores pycma."""

    problem: str  # a digest of the data, structure and options
    mean: np.ndarray
    shape: np.ndarray
    size: int
    epoch: int
    generation: int  # before this epoch
    told: np.ndarray
    record: float  # the lowest objective since the last restart
    stalls: int
    best: np.ndarray
    curve: np.ndarray  # generation, training loss and validation loss of each epoch's mean
    spread: float  # the shape's size, in whitened coordinates
    age: int  # epochs since the last restart
    whitened: bool  # an epoch of format 1 learns a full covariance instead
    pull: float  # of the tether, in this epoch


def save_checkpoint(state: SearchState, path: Path) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, format=CHECKPOINT_FORMAT, **vars(state))
    write_atomically(path, buffer.getvalue(), private=True)  # it was read first, and any other file refused


def load_checkpoint(path: Path) -> SearchState:
    try:
        with np.load(path, allow_pickle=False) as file:
            saved = {name: file[name].item() if file[name].ndim == 0 else file[name] for name in file.files}
        check_version(saved, CHECKPOINT_FORMAT, path)
        if saved.get("format") == 1:
            saved |= {"spread": 0.03, "age": int(saved["generation"]) // 200, "whitened": False}
        if saved.get("format") in (1, 2):
            saved["pull"] = 0.0
        return SearchState(**{field.name: saved[field.name] for field in fields(SearchState)})
    except ShipgenError:
        raise
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        raise ShipgenError(f"{path}: not a readable checkpoint. Delete it to start again.") from None
