"""Which format a file has: by its content first, since a .log or .txt may be any of several."""

import re
import zipfile
from pathlib import Path

from shipgen.generator.common import ShipgenError
from shipgen.logs.formats.sheet import NoRows

HEAD_BYTES, ZSTD = 16_384, b"\x28\xb5\x2f\xfd"
_TEXT = (".csv", ".tsv", ".txt", ".dat", ".log", ".asc", ".tab", ".prn")
_BUSES = (".nmea", ".nme", ".nma", ".n2k", ".raw", ".candump", ".alog")
_BINARY = {
    **dict.fromkeys((".xlsx", ".xlsm"), "workbook"),
    **dict.fromkeys((".parquet", ".pq"), "parquet"),
    **dict.fromkeys((".bag", ".db3", ".mcap", ".zstd"), "bag"),
    **dict.fromkeys((".ulg", ".ulog"), "ulog"),
    ".tlog": "mavlink",
    **dict.fromkeys((".gz", ".tgz"), "gzip"),
    ".mat": "matlab",
    ".bin": "dataflash",
    ".zip": "zip",
    ".tar": "tar",
}
SUFFIXES = (*_TEXT, *_BUSES, *_BINARY)
_MAGIC = {
    rb"\x1f\x8b": "gzip",
    rb"PK(\x03\x04|\x05\x06)": "zip",
    rb".{257}ustar[\0 ]": "tar",
    rb"PAR1[\0\x15]": "parquet",
    rb"MATLAB \d\.\d MAT-file|.{124}(\0[\x01\x02]IM|[\x01\x02]\0MI)": "matlab",
    rb"#ROSBAG V|\x89MCAP|SQLite format 3\0": "bag",
    rb"\xa3\x95\x80": "dataflash",
    rb"ULog\x01\x12\x35": "ulog",
    rb"\0[\x04-\x07].{6}[\xfd\xfe]": "mavlink",
    rb"(?:%%[^\n]*\n){1,9}?%% LOGSTART": "moos",
    rb"(?:[^\n]*\n){0,20}?(?:[-\d:.TZ ]{12,},[0-7],\d{5,6},\d+,\d+,\d+(?:,[0-9a-fA-F]{2}){3}"
    rb"| *(?:\([-\d.: ]+\) +)?\w*can\d+ +[0-9A-F]{3,8}[# ]|[\d:.]{12} [RT] [0-9A-F]{8} "
    rb"|A\d{6}\.\d{3} [0-9A-F]{5} [0-9A-F]{5} )": "nmea2000",
}
_DATAFLASH_TEXT = re.compile(rb"^FMT, ?\d+, ?\d+, ?\w+,", re.MULTILINE)
_SENTENCE = re.compile(rb"[$!][A-Z][A-Z0-9]{3,6},")
_SAVE, _UNPACK = "Save it as CSV or xlsx.", "Unpack it, or pack it as zip or gzip."
_EXPORT = "Export its channels as CSV or Parquet."
# What it is, the cure, its suffixes, and how it starts.
_UNREAD = (
    ("an Excel 97-2003 workbook", _SAVE, ".xls", rb"\xd0\xcf\x11\xe0"),
    ("a binary Excel workbook", _SAVE, ".xlsb", None),
    ("an OpenDocument spreadsheet", _SAVE, ".ods", rb"PK.{28}mimetypeapplication/vnd\.oasis"),
    ("a binary NMEA 2000 or CAN dump", "Convert it to text, as canboat or python-can can.", ".ebl .blf", None),
    ("a LabVIEW TDMS file", "Export it as CSV, as npTDMS can.", ".tdms", rb"TDSm"),
    ("a netCDF file", "Export it as CSV, as xarray can.", ".nc .nc4 .cdf", rb"CDF[\x01\x02\x05]"),
    ("an HDF5 or netCDF-4 file", _EXPORT, ".h5 .hdf5", rb"\x89HDF\r\n"),
    ("an ASAM MDF file", _EXPORT, ".mf4 .mdf", rb"MDF {5}\d"),
    ("a NumPy file", _EXPORT, ".npy .npz", rb"\x93NUMPY|PK.{28}[^\0/]{1,80}\.npy"),
    ("a GPX track", "Convert it to CSV, as GPSBabel can.", ".gpx", rb".{0,300}<gpx[ >]"),
    ("an Octave text file", "Save it again with save -v7.", "", rb"# Created by Octave[^\n]*\n# name:"),
    ("a RAR archive", _UNPACK, ".rar", rb"Rar!\x1a\x07"),
    ("a 7z archive", _UNPACK, ".7z", rb"7z\xbc\xaf\x27\x1c"),
    ("a bzip2 archive", _UNPACK, ".bz2", rb"BZh\d1AY&SY"),
    ("an xz archive", _UNPACK, ".xz", rb"\xfd7zXZ\0"),
    ("a Zstandard archive", _UNPACK, ".zst", None),
)


def format_of(path: Path) -> str:
    """Raises for a format that is known but not read."""
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError as error:
        raise ShipgenError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if not head:
        raise NoRows(f"{path}: no rows of numbers, as the file is empty. Check that it is the right file.")
    if head.startswith(ZSTD) and not path.name.endswith((".db3.zstd", ".mcap.zstd")):
        raise _unread(path, "a Zstandard archive", _UNPACK)
    for what, cure, _, start in _UNREAD:
        if start and re.match(start, head, re.DOTALL):
            raise _unread(path, what, cure)
    kind = next((kind for start, kind in _MAGIC.items() if re.match(start, head, re.DOTALL)), None)
    if kind == "zip":
        refuse_by_suffix(path)
        return "workbook" if _is_workbook(path) else kind
    if kind:
        return kind
    if _DATAFLASH_TEXT.search(head):
        return "dataflash"
    lines = [line for line in head.splitlines() if line.strip()]
    sentences = [found.start() for line in lines if (found := _SENTENCE.search(line))]
    if len(sentences) > len(lines) / 3 and not _is_table_of_sentences(lines):
        return "nmea"
    if is_binary(head):
        refuse_by_suffix(path)
        return _BINARY.get(path.suffix.lower(), "text")
    return "moos" if path.suffix.lower() == ".alog" else "text"


def is_binary(head: bytes) -> bool:
    return re.search(rb"[\0-\x08]", head) is not None


def refuse_by_suffix(path: Path) -> None:
    for what, cure, suffixes, _ in _UNREAD:
        if path.suffix.lower() in suffixes.split():
            raise _unread(path, what, cure)


def _unread(path: Path, what: str, cure: str) -> ShipgenError:
    return ShipgenError(f"{path}: this is {what}, which is not read. {cure}")


def _is_table_of_sentences(lines: list[bytes]) -> bool:
    """A CSV log may keep a raw sentence beside its own columns."""
    return sum(line.partition(b"$")[0].count(b",") > 3 and b"\\" not in line for line in lines) > len(lines) / 2


def _is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return _BINARY.get(path.suffix.lower()) == "workbook"
