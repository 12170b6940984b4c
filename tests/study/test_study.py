import json
import os
import signal

import pytest
from support import SHIP_TEXT, SMALL_FORCES, cli, hand_model, make_ship, sail

import shipgen
from shipgen.study.plan import load_data, load_plan

STUDY = """ship = "boat.toml"
train = ["run[0-2].csv"]
validation = "run3.csv"
test = ["run4.csv"]
generations = 5
[[grid]]
terms = "physical"
order = 2
submodels = "none"
alpha = [0, 10]
lambda = [0, 100]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "boat.toml").write_text(SHIP_TEXT + "[log]\nwindow = 20\n[mmg]")
    (folder / "study.toml").write_text(STUDY)
    for seed in range(7):
        sail(hand_model(make_ship(), SMALL_FORCES), 800, seed).to_csv(folder / f"run{seed}.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def local(folder):
    return json.loads(cli("study", "study.toml", "-o", "out", "--json", cwd=folder).stdout)


def test_a_study_ranks_its_cases_and_writes_the_winner(folder, local):
    losses = [row["validation"] for row in local["cases"]]
    assert len(losses) == 4 and losses == sorted(losses) and losses[0] < local["baseline"]["validation"]
    assert (local["cases"][0]["lambda"], local["cases"][-1]["lambda"]) == (0, 100)
    assert shipgen.load_model(folder / "out").scores["validation"]["loss"] == losses[0]
    assert (folder / "out/table.csv").read_text().count("\n") == 6 and (folder / "out/report.html").exists()


def test_finished_cases_are_kept_and_test_logs_change_no_choice(folder, local):
    (folder / "other.toml").write_text(STUDY.replace("run4", "run5"))
    study = shipgen.run_study(folder / "other.toml", folder / "out")
    assert study.reused == 4
    assert [row["case"] for row in study.rows] == [row["case"] for row in local["cases"]]
    assert study.rows[0]["test loss"] != local["cases"][0]["test loss"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_cluster_gives_the_same_table_although_a_worker_dies(folder, local, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, env={"SHIPGEN_CACHE": str(tmp_path / "own")}, **options
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())

        def kill_one_midway(message):
            if message.startswith("1 of"):
                os.kill(victims.pop(), signal.SIGKILL)

        study = shipgen.run_study(
            folder / "study.toml", tmp_path, scheduler=cluster.scheduler_address, progress=kill_one_midway
        )
    assert len(victims) == 1 and study.rows == local["cases"] and any((tmp_path / "own").glob("*.so"))


def test_an_automatic_split_keeps_a_test_run_and_a_leak_is_refused(folder):
    (folder / "auto.toml").write_text('ship = "boat.toml"\ntrain = "run*.csv"')
    data = load_data(load_plan(folder / "auto.toml"), folder)
    assert (len(data.train), [log.name for log in data.tests["test"]]) == (6, ["run5"])
    (folder / "leak.toml").write_text(STUDY.replace("run4", "run1"))
    with pytest.raises(shipgen.ShipgenError, match="same motion"):
        load_data(load_plan(folder / "leak.toml"), folder)


def test_the_papers_studies_ship_with_the_package():
    assert (len(load_plan("paper").cases), len(load_plan("paper_seeds").cases)) == (28, 55)
