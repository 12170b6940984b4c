"""The commands that run a model write over none of their inputs."""

import pytest
from support import SMALL_ENVELOPE, SMALL_FORCES, cli, hand_model, make_ship, sail


@pytest.mark.parametrize(
    "line",
    [
        "evaluate model logs/run.csv --report logs/run.csv",
        "evaluate model logs --report logs/run.csv",
        "evaluate model logs --report model/model.json",
        "simulate model logs -o logs",
        "simulate out/run.csv logs -o out",
        "maneuver model schedule --commands orders.csv -o out",
    ],
)
def test_an_output_that_is_an_input_is_refused(tmp_path, line):
    model = hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE)
    model.save(tmp_path / "model/model.json")
    (tmp_path / "logs").mkdir()
    sail(model).to_csv(tmp_path / "logs/run.csv", index=False)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/run.csv").write_bytes((tmp_path / "model/model.json").read_bytes())
    (tmp_path / "out/schedule_orders_csv.csv").write_text("t,n,delta\n0,5,0\n5,5,0\n")
    (tmp_path / "orders.csv").symlink_to("out/schedule_orders_csv.csv")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert "would replace" in cli(*line.split(), cwd=tmp_path, status=2).stderr
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
