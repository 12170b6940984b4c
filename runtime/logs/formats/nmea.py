"""An NMEA 0183 log, as one sheet for each type of sentence."""

import contextlib
import datetime
import math
import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.common.errors import ShipgenError, import_extra
from shipgen.logs.formats import nmea_sentences as meaning
from shipgen.logs.formats.column_sheet import topic_sheet
from shipgen.logs.formats.dates import seconds_of
from shipgen.logs.formats.nmea_clock import DAY, Clock, across_midnight, prefix_time
from shipgen.logs.formats.nmea_sentences import Columns
from shipgen.logs.formats.sheet import NoRows, Sheet, check_row_count

_SENTENCE = re.compile(r"\$([A-OQ-Z][A-Z0-9])([A-Z]{3}),[^$*\r\n]{0,400}(\*[0-9A-Fa-f]{2})?")
_UNRELATED = {"GSV", "GSA", "GRS", "TXT", "RTE", "WPL", "ALM", "TTM", "TLL"}  # satellites, routes and other ships
OTHER_TALKER_RANK = 10
MAX_LATENCY = 2.0  # s; a fix's own time that strays further from the logger's is not trusted
DAMAGED, INVALID = "with a bad checksum or cut short", "marked invalid"


class _Sentence(NamedTuple):
    talker: str
    kind: str
    instrument: str
    numbers: dict[str, float]
    seconds: float  # since midnight, or NaN
    midnight: float


class _Topic(NamedTuple):
    name: str
    kind: str
    rank: int
    t: np.ndarray
    fields: Columns


def read_nmea(path: Path) -> list[Sheet]:
    sentences, stamps, notes = _read_sentences(path)
    topics = _topics(sentences, *_times(path, sentences, stamps)) if sentences else []
    if not topics:
        raise NoRows(f"{path}: no NMEA sentences with numbers{''.join(f'; {note}' for note in notes)}. Check the file.")
    variations = [topic.fields["variation"] for topic in topics if "variation" in topic.fields]
    variation = float(np.nanmedian(np.concatenate(variations))) if variations else 0.0

    def sheet_of(topic: _Topic, psi: np.ndarray | float = math.nan) -> Sheet:
        magnetic = not variations and meaning.is_magnetic(topic.kind, topic.fields)
        standard = meaning.standard_of(topic.kind, topic.fields, variation, psi)
        rank = topic.rank + magnetic * meaning.MAGNETIC_RANK
        sheet = topic_sheet(str(path), topic.name, topic.t, topic.fields, standard, rank)
        if magnetic:
            sheet.notes = (f"{topic.name} counts from magnetic north, as the log gives no variation",)
        return sheet

    sheets = [sheet_of(topic) for topic in topics]
    if compass := min((sheet for sheet in sheets if "psi" in sheet.standard), key=lambda s: s.rank, default=None):
        table = compass.numbers([0, compass.standard["psi"]])
        t, psi = table[np.isfinite(table[:, 1])].T
        sheets = [sheet_of(topic, np.interp(topic.t, t, np.unwrap(psi))) for topic in topics]
    sheets.sort(key=lambda sheet: (not sheet.standard, sheet.rank))
    sheets[0].notes += tuple(notes)
    return sheets


def _read_sentences(path: Path) -> tuple[list[_Sentence], np.ndarray, list[str]]:
    """With the logger's time for each, or NaN."""
    parse = lru_cache(maxsize=4096)(_parser())  # idle instruments repeat themselves
    text = path.read_bytes().decode("latin-1")
    check_row_count(str(path), text.count("$"))
    has_checksums = text.count("*") > text.count("$") / 2
    sentences, stamps = [], []
    dropped: Counter[str] = Counter()
    for line in text.splitlines():
        for found in _SENTENCE.finditer(line):
            if found[2] in _UNRELATED:
                continue
            cut = not found[3] and has_checksums
            sentence = DAMAGED if cut else parse(found[0].rstrip(' "'), found[1], found[2])
            if isinstance(sentence, str):
                dropped[sentence] += 1
            elif sentence:
                sentences.append(sentence)
                stamps.append(prefix_time(prefix) if (prefix := line.partition("$")[0]) else math.nan)
    notes = [f"dropped {count:,} sentence{'s' * (count > 1)} {why}" for why, count in dropped.items()]
    return sentences, np.array(stamps), notes


def _parser() -> Callable[[str, str, str], _Sentence | str | None]:
    """Gives a sentence, the reason for dropping it, or None for one that says nothing."""
    library = import_extra("pynmeagps", "nmea")
    errors = (library.NMEAParseError, library.NMEATypeError, library.NMEAMessageError, ValueError, OverflowError)

    def parse(text: str, talker: str, kind: str) -> _Sentence | str | None:
        try:
            checked = "*" in text
            message = library.NMEAReader.parse(text if checked else text + "*00", validate=int(checked))
            if message is None:
                return None
            values = {name: value for name, value in vars(message).items() if not name.startswith("_")}
            if kind in meaning.FIELDS:
                values = dict(zip(meaning.FIELDS[kind], values.values(), strict=False))
                values.pop("-", None)
            if "field_01" in vars(message):  # the library leaves a sentence that it does not know as text
                values = {name: _number_or_text(value) for name, value in values.items()}
            if not meaning.is_valid(values):
                return INVALID
            instrument, numbers = meaning.numbers_of(kind, values)
        except errors:
            return DAMAGED
        moment = _moment(values) if kind in meaning.FIELDS else (math.nan, math.nan)
        return _Sentence(talker, kind, instrument, numbers, *moment) if numbers or moment[0] >= 0 else None

    return parse


def _number_or_text(value: Any) -> Any:
    return float(value) if re.fullmatch(r"[-+]?\d+\.?\d*", str(value)) else value


def _moment(values: dict[str, Any]) -> tuple[float, float]:
    time, date = values.get("time"), values.get("date")
    if not isinstance(time, datetime.time):
        return math.nan, math.nan
    with contextlib.suppress(KeyError, TypeError, ValueError, OverflowError):
        date = datetime.date(values["year"] + 2000 * (values["year"] < 100), values["month"], values["day"])
    dated = isinstance(date, datetime.date)
    midnight = seconds_of(datetime.datetime.fromisoformat(str(date))) if dated else math.nan
    return 3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6, midnight


def _times(path: Path, sentences: list[_Sentence], stamps: np.ndarray) -> tuple[Clock, np.ndarray]:
    """The file's clock, and each sentence's own time on it, or NaN."""
    own, midnights = np.array([(sentence.seconds, sentence.midnight) for sentence in sentences]).T
    timed, stamped = np.flatnonzero(np.isfinite(own)), np.flatnonzero(np.isfinite(stamps))
    own[timed] = across_midnight(own[timed], midnights[timed])
    if len(stamped) > len(sentences) / 2 or (len(stamped) and not len(timed)):
        t = stamps[stamped]
        clock = Clock.of(stamped, np.unwrap(t, period=DAY) if t.max() <= DAY else t)
        if len(timed):
            # A fix's own time is free of the logger's jitter.
            late = stamps[timed] - own[timed] if t.max() > DAY else clock.at(timed) - own[timed]
            usual = np.nanmedian(late) if np.isfinite(late).any() else math.nan
            own[timed] = np.where(abs(late - usual) < MAX_LATENCY, own[timed] + usual, np.nan)
        return clock, own
    if not len(timed):
        raise ShipgenError(
            f"{path}: no valid sentence gives the time. Record RMC, GGA, GLL or ZDA too, "
            "or let the logger write the time before each sentence."
        )
    senders = np.array([sentences[place].talker + sentences[place].kind for place in timed])
    steadiest = max(np.unique(senders), key=lambda sender: len(np.unique(own[timed][senders == sender])))
    return Clock.of(timed, own[timed], senders == steadiest), own


def _topics(sentences: list[_Sentence], clock: Clock, own: np.ndarray) -> list[_Topic]:
    """Two devices never share a sheet: the one that sends the most is HDT, and another is IIHDT."""
    places: dict[tuple[str, str], dict[str, list[int]]] = {}
    for place, sentence in enumerate(sentences):
        if sentence.numbers:
            # Each engine may have its own talker, and its number tells it from the others.
            talker = "" if sentence.kind == "RPM" else sentence.talker
            places.setdefault((sentence.kind, talker), {}).setdefault(sentence.instrument, []).append(place)
    topics: list[_Topic] = []
    for (kind, talker), instruments in sorted(places.items(), key=lambda item: -sum(map(len, item[1].values()))):
        times = {name: _times_at(np.array(rows), clock, own) for name, rows in instruments.items()}
        t = np.unique(np.concatenate(list(times.values()))) if len(times) > 1 else next(iter(times.values()))
        fields: Columns = {}
        for instrument, rows in instruments.items():
            at = np.searchsorted(t, times[instrument]) if len(times) > 1 else slice(None)
            for name in dict.fromkeys(name for row in rows for name in sentences[row].numbers):
                fields[instrument + name] = np.full(len(t), np.nan)
                fields[instrument + name][at] = [sentences[row].numbers.get(name, math.nan) for row in rows]
        second = any(topic.kind == kind for topic in topics)
        rank = meaning.RANKS.get(kind, 0) + second * OTHER_TALKER_RANK
        topics.append(_Topic(talker + kind if second else kind, kind, rank, t, fields))
    return topics


def _times_at(places: np.ndarray, clock: Clock, own: np.ndarray) -> np.ndarray:
    t = own[places]
    if np.mean(np.diff(t, prepend=np.nan) == 0) > 0.3:  # several fixes a second, stamped in whole seconds
        return clock.at(places)
    return np.where(np.isfinite(t), t, clock.at(places))
