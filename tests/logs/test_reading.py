import contextlib
import re

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SMALL_FORCES, STATE, hand_model, make_ship, sail

import shipgen
from shipgen import ShipgenError
from shipgen.logs.checks.inspection import inspect_logs
from shipgen.logs.formats import sheet

SHIP = make_ship(wind={"frontal_area": 0.15, "lateral_area": 0.5})
KNOT = 1852 / 3600


@pytest.fixture(scope="module")
def frame():
    return sail(hand_model(SHIP, SMALL_FORCES), 600).round(9)


def table_of(source, ship=SHIP):
    (log,) = shipgen.read_logs(ship, source)
    return np.concatenate(
        [np.column_stack([s.t - log.stretches[0].t[0], s.state, s.controls, s.wind]) for s in log.stretches]
    )


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "run.csv").write_bytes(text.encode(encoding))
    return tmp_path / "run.csv"


def mapped(columns, **log):
    return make_ship(wind=SHIP.wind, log={"columns": columns, **log})


def csv(frame, **options):
    return frame.to_csv(**{"index": False} | options)


WAYS = {
    "semicolons and decimal commas": lambda f: csv(f, sep=";", decimal=","),
    "quoted decimal commas": lambda f: csv(f, decimal=","),
    "tabs": lambda f: csv(f, sep="\t"),
    "aligned spaces": lambda f: "Trial 7\n" + f.to_string(index=False, float_format="%.9f"),
    "everything quoted": lambda f: csv(f, quoting=1),
    "titles and comments": lambda f: (
        "Sea trial, day 2\nDate,2020-01-01\n\n# note\n" + csv(f).replace("\n1.0,", "\n# mark\n1.0,")
    ),
    "a commented header": lambda f: "# " + csv(f),
    "upper case": lambda f: csv(f).upper(),
    "an index column": lambda f: csv(f, index=True),
    "an index without a name": lambda f: csv(f, index=True, index_label=False),
    "empty rows": lambda f: csv(f).replace("\n2.0,", "\n\n,,,\n2.0,") + ",,,,,,,,,,\n" * 5,
    "trailing commas and CRLF": lambda f: csv(f).replace("\n", ",\r\n"),
    "a repeated header": lambda f: csv(f[:300]) + csv(f[300:]),
    "a text column": lambda f: csv(f.assign(note='slow, "steady"\nas she goes')),
    "a cut last row": lambda f: csv(f) + "60.0,1.2",
    "a row of units": lambda f: csv(f.assign(u=f.u / KNOT, psi=np.degrees(f.psi))).replace(
        "\n", "\ns,m,m,°,kn,m/s,rad/s,rps,rad,m/s,rad\n", 1
    ),
    "units in the header": lambda f: csv(
        f.assign(t=f.t * 1e3, r=np.degrees(f.r) * 60, n=f.n * 60, delta=np.degrees(f.delta)).rename(
            columns={"t": "Time (ms)", "r": "r [deg/min]", "n": "n [RPM]", "delta": "delta_deg"}
        )
    ),
    "epoch nanoseconds": lambda f: csv(f.assign(t=1_700_000_000 * 10**9 + np.arange(len(f)) * 10**8)),
    "ISO dates": lambda f: csv(
        f.assign(
            t=(pandas.Timestamp("2024-03-01T23:59:30Z") + pandas.to_timedelta(f.t, "s")).map(pandas.Timestamp.isoformat)
        )
    ),
    "a clock over midnight": lambda f: csv(
        f.assign(t=(pandas.Timestamp("2024-03-01 23:59:30") + pandas.to_timedelta(f.t, "s")).dt.strftime("%H:%M:%S.%f"))
    ),
    "a coarse clock": lambda f: csv(f.assign(t=np.floor(f.t))),
    "repeated and swapped rows": lambda f: csv(f.iloc[[*range(50), 49, 51, 50, *range(52, len(f))]]),
    "newest first": lambda f: csv(f[::-1]),
}


@pytest.mark.parametrize("way", WAYS)
def test_any_way_of_saving_gives_the_same_log(tmp_path, frame, way):
    assert table_of(saved(tmp_path, WAYS[way](frame))) == pytest.approx(frame.to_numpy(), abs=2e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1251", "cp932"])
def test_any_encoding_gives_the_same_log(tmp_path, frame, encoding):
    name = {"cp1251": "Угол перекладки руля", "cp932": "舵角の指令値"}.get(encoding, "Ruderlage Süd")
    text = csv(frame.assign(delta=np.degrees(frame.delta)).rename(columns={"delta": f"{name} [°]"}))
    assert table_of(saved(tmp_path, text, encoding), mapped({"delta": name})) == pytest.approx(frame.to_numpy())


@pytest.mark.parametrize(
    ("suffix", "library", "writer"), [("xlsx", "openpyxl", "to_excel"), ("parquet", "pyarrow", "to_parquet")]
)
def test_workbooks_parquet_and_frames_with_dates(tmp_path, frame, suffix, library, writer):
    pytest.importorskip(library)
    dated = frame.assign(t=pandas.Timestamp("2024-03-01 12:00") + pandas.to_timedelta(frame.t, "s")).set_index("t")
    getattr(dated, writer)(tmp_path / f"run.{suffix}")
    assert table_of(tmp_path) == pytest.approx(frame.to_numpy(), abs=2e-6)
    assert table_of(dated) == pytest.approx(frame.to_numpy(), abs=2e-6)


def test_columns_by_position_with_offset_scale_and_unit(tmp_path, frame):
    columns = {name: {"column": number} for number, name in enumerate(frame, 1)}
    columns["n"] |= {"offset": -1500, "scale": 0.025}
    columns["delta"] |= {"unit": "deg", "scale": -1}
    ship, raw = mapped(columns), frame.assign(n=1500 + 40 * frame.n, delta=-np.degrees(frame.delta))
    assert table_of(saved(tmp_path, "A title\n" + csv(raw, header=False, sep=" ")), ship) == pytest.approx(
        frame.to_numpy()
    )
    # A file in shipgen's own form is read by channel name, whatever the mapping says.
    assert table_of(frame[["t", "n", "delta", *STATE, "wind_speed", "wind_from"]], ship) == pytest.approx(
        frame.to_numpy()
    )


def other_channels(frame, way):
    earth = (frame.u + 1j * frame.v).to_numpy() * np.exp(1j * frame.psi.to_numpy())
    rest = frame.drop(columns=["u", "v"])
    if way == "earth":
        return rest.assign(x_dot=earth.real, y_dot=earth.imag)
    if way == "course":
        return rest.assign(sog=np.abs(earth), cog=np.angle(earth) % (2 * np.pi))
    if way == "latlon":
        return rest.drop(columns=["x", "y", "r"]).assign(lat=60 + frame.x / 111412.3, lon=5 + frame.y / 55800.0)
    return rest.drop(columns="r")


@pytest.mark.parametrize(
    ("way", "tolerance"), [("earth", 1e-9), ("course", 1e-9), ("positions", 3e-3), ("latlon", 3e-3)]
)
def test_velocities_from_whichever_channels_exist(frame, way, tolerance):
    assert table_of(other_channels(frame, way))[:, 4:7] == pytest.approx(
        frame[["u", "v", "r"]].to_numpy(), abs=tolerance
    )


def test_wrapped_headings_bad_samples_jumps_and_spikes_are_repaired(frame):
    rough = other_channels(frame, "positions").assign(psi=lambda f: (f.psi - f.psi.median()) % (2 * np.pi))
    clean = table_of(rough)
    rough.loc[200, "psi"] += 3
    rough.loc[400:, "x"] += 2
    assert np.ptp(rough.psi) > 6 and table_of(rough)[:, 4:7] == pytest.approx(clean[:, 4:7], abs=3e-3)
    (log,) = shipgen.read_logs(SHIP, frame.assign(u=frame.u + 5 * (frame.index == 99)))
    assert (
        log.stretches[0].velocity[:, 0] == pytest.approx(frame.u, abs=5e-3)
        and "repaired 1 velocity spikes" in log.notes
    )


def test_true_wind_from_apparent_wind(frame):
    air = frame.wind_speed * np.exp(1j * (frame.wind_from - frame.psi)) + frame.u + 1j * frame.v
    apparent = frame.drop(columns=["wind_speed", "wind_from"]).assign(
        apparent_wind_speed=np.abs(air), apparent_wind_from=np.angle(air)
    )
    assert table_of(apparent) == pytest.approx(frame.to_numpy())


def test_uneven_rows_and_empty_cells_are_resampled(frame):
    uneven = frame.drop(index=range(5, 590, 7)).assign(v=lambda f: f.v.mask(f.index % 31 == 3))
    assert table_of(uneven)[:, :7] == pytest.approx(frame.to_numpy()[:, :7], abs=2e-3)


def test_nothing_is_simulated_across_a_gap(frame):
    (log,) = shipgen.read_logs(SHIP, frame.drop(index=range(250, 350)))
    assert [len(stretch) for stretch in log.stretches] == [250, 250]
    result = shipgen.simulate(hand_model(SHIP, SMALL_FORCES), log)
    assert result.states == pytest.approx(frame.drop(index=range(250, 350))[STATE].to_numpy(), abs=1e-6)


@pytest.mark.parametrize("pattern", ["run{run}/{topic}.csv", "run{run}_{topic}.csv"])
def test_runs_spread_over_files_at_different_rates(tmp_path, frame, pattern):
    topics = {
        "odom": frame[["t", *STATE]],
        "screw": frame[["t", "n"]][frame.n.diff() != 0].rename(columns={"n": "data"}),
        "helm": frame[["t", "delta"]][::2].rename(columns={"delta": "data"}),
        "wind": frame[["t", "wind_speed", "wind_from"]][::3],
    }
    for run in (1, 2):
        for topic, part in topics.items():
            path = tmp_path / pattern.format(run=run, topic=topic)
            path.parent.mkdir(exist_ok=True)
            path.write_text(csv(part.rename(columns={"t": "%time"})))
    logs = shipgen.read_logs(
        mapped({"n": {"column": "data", "file": "screw"}, "delta": {"column": "data", "file": "helm"}}), tmp_path
    )
    assert [log.name for log in logs] == ["run1", "run2"]
    (s,) = logs[1].stretches
    assert np.column_stack([s.t, s.state, s.controls, s.wind]) == pytest.approx(frame.to_numpy(), abs=0.03)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda text: text.replace("delta", "detla"), "no values for the channel delta.*'detla'"),
        (lambda text: text.replace(",u,", ",u [furlongs],"), "'furlongs' is no unit"),
        (lambda text: text.replace(",x,", ",u,"), "could each be 'u'"),
        (lambda text: re.sub(r"\n1\.0,[^,]*", "\n1.0,1.2.3", text), "line 12, column 2.*'1.2.3'"),
        (lambda text: text.replace("\n1.0,", "\n1,0,"), "line 12: 12 cells"),
        (lambda text: text.split("\n")[0], "no rows of numbers"),
        (lambda text: "t;n\n1,234;2,345\n3,456;4,567", "decimals or thousands"),
        (lambda text: "t,n,delta\n01/02/2024 10:00,1,2\n02/02/2024 10:00,1,2", "day or the month"),
    ],
)
def test_what_cannot_be_read_for_sure_is_explained(tmp_path, frame, change, expected):
    with pytest.raises(ShipgenError, match=f"run.csv.*{expected}"):
        table_of(saved(tmp_path, change(csv(frame))))


def test_too_many_rows_are_refused_with_the_count(tmp_path, frame, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_LOG_ROWS", 100)
    with pytest.raises(ShipgenError, match="601 rows are over the limit of 100"):
        table_of(saved(tmp_path, csv(frame)))


SCRAPS = [
    ",",
    ";",
    "\n",
    '"',
    " ",
    "\t",
    "#",
    "-",
    ".",
    "e9",
    "nan",
    "inf",
    "\0",
    "t",
    "12:30",
    "[kn]",
    "0",
    "\n0,0,0\n",
    "é",
]


@pytest.mark.slow
@settings(max_examples=400)
@given(
    st.integers(0, 70), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 60), st.sampled_from(SCRAPS)), max_size=8)
)
def test_a_damaged_file_is_read_or_explained(tmp_path_factory, frame, rows, edits):
    text = csv(frame[:rows].round(3))
    for place, length, scrap in edits:
        at = int(place**2 * len(text))
        text = text[:at] + scrap + text[at + length :]
    with contextlib.suppress(ShipgenError):
        logs = shipgen.read_logs(SHIP, saved(tmp_path_factory.getbasetemp(), text))
        assert len(inspect_logs(SHIP, logs)["logs"]) == 1
        assert all(np.isfinite(stretch.state).all() for stretch in logs[0].stretches)
        assert len(shipgen.simulate(hand_model(SHIP, SMALL_FORCES), logs[0]).t) <= rows + len(edits)


@settings(max_examples=200)
@given(st.binary(max_size=200), st.sampled_from([".csv", ".xlsx", ".parquet"]))
def test_random_bytes_are_explained(tmp_path_factory, content, suffix):
    path = tmp_path_factory.getbasetemp() / f"noise{suffix}"
    path.write_bytes(content)
    with pytest.raises(ShipgenError):
        shipgen.read_logs(SHIP, path)
