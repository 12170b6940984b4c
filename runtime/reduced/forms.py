"""The reduced forms, by name."""

from shipgen.generator.common import ShipgenError, suggest
from shipgen.generator.forms.autopilots import as_autopilot
from shipgen.model.model import Model, as_model
from shipgen.reduced.autopilots import handling_of
from shipgen.reduced.fossen import fossen, gazebo, vrx
from shipgen.reduced.mmg import mmg, standard_mmg
from shipgen.reduced.nomoto import nomoto
from shipgen.reduced.runs import Reduction

FORMS = ("mmg", "mmg-standard", "fossen", "nomoto", "gazebo", "vrx", "ardupilot", "px4")


def coefficients(model: Model, form: str, speed: float | None = None) -> Reduction:
    """Fit a familiar form to a model, and state what that loses. `speed`, in m/s, is for nomoto and the autopilots."""
    model = as_model(model)
    if form not in FORMS:
        raise ShipgenError(f"--form: {form!r} is not a form. {suggest(form, FORMS)}")
    if form == "nomoto":
        return nomoto(model, speed)
    if form in ("ardupilot", "px4"):
        return Reduction(*as_autopilot(model, form, handling_of(model, speed)))
    if speed is not None:
        raise ShipgenError(f"--speed: the {form} form covers a range of speeds. Leave it out, or use --form nomoto.")
    return {"mmg": mmg, "mmg-standard": standard_mmg, "fossen": fossen, "gazebo": gazebo, "vrx": vrx}[form](model)
