"""Write a model for another simulator."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, suggest, write_atomically, write_together
from shipgen.generator.maneuvers.helm import lever_ranges
from shipgen.generator.model.controller import controller_setup
from shipgen.generator.model.levels import estimator_setup
from shipgen.generator.printers.embedded import Embedded, embedded
from shipgen.model.model import Model, as_model

FORMATS = ("c", "fmu", "casadi", "web")


def export(
    model: Model,
    format: str,
    path: str | Path,
    *,
    single: bool = False,
    fmi: int = 2,
    cross: bool = False,
    smoothing: float = 0.0,
) -> list[Path]:
    """C goes into the folder `path`. Each other format is the file `path`, unless that is a folder."""
    if format not in FORMATS:
        raise ShipgenError(f"The format {format!r} is unknown. {suggest(format, FORMATS)}")
    for option, used, owner in (
        ("single", single, "c"),
        ("fmi", fmi != 2, "fmu"),
        ("cross", cross, "fmu"),
        ("smoothing", smoothing, "casadi"),
    ):
        if used and format != owner:
            raise ShipgenError(f"The option {option} belongs to the format {owner}, not {format}. Leave it out.")
    if not 0 <= smoothing <= 1:
        raise ShipgenError(f"The smoothing is {smoothing}. Give a share between 0 and 1, such as 0.02.")
    path, model = Path(path), as_model(model)
    plain = embedded(model)
    if format == "c":
        from shipgen.generator.printers.portable_c import exported_files
        from shipgen.schedules.voyages import Immobile, agility_of

        plain = replace(plain, estimator=estimator_setup(model))
        with suppress(Immobile):
            plain = replace(plain, controller=controller_setup(model, agility_of(model)))
        files = exported_files(plain, "float" if single else "double")
        return write_together({path / name: text for name, text in files.items()})
    if path.is_dir():
        path /= model.ship.name + {"fmu": ".fmu", "casadi": ".py", "web": ".html"}[format]
    if format == "web":
        return [write_atomically(path, _web_page(model, plain))]
    if format == "fmu":
        from shipgen.generator.exports.fmu import fmu_archive

        return [write_atomically(path, fmu_archive(plain, fmi, cross))]
    from shipgen.generator.exports.casadi import casadi_module

    return [write_atomically(path, casadi_module(plain, smoothing))]


def _web_page(model: Model, plain: Embedded) -> str:
    from shipgen.generator.exports.bridge import Feel, bridge_of
    from shipgen.generator.exports.web import web_page
    from shipgen.maneuvers.helm import axes_of, full_ahead, steering
    from shipgen.schedules.voyages import agility_of

    agility = agility_of(model)
    setup = controller_setup(model, agility)
    levels = {**setup.levels, "antenna": [0.0] * 2, "compass": [0.0] * 6}  # on the page she knows her true state
    plain = replace(plain, controller=setup._replace(levels=levels))
    half, state = full_ahead(model) / 2, [0, 0, 0, agility.speed / 2, 0, 0]
    nudges = np.diag(np.ptp(lever_ranges(model), axis=1) / 20)
    answers = model.derivative(state, half + nudges) - model.derivative(state, half - nudges)
    feel = Feel(agility.speed, agility.time, half, steering(model, half, agility.speed / 2), answers, axes_of(model))
    return web_page(plain, bridge_of(model, feel), model.order_timings.ravel().tolist(), model.synthetic)
