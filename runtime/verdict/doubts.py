"""Reasons why a good score may mean little."""

import math
from collections.abc import Sequence

import numpy as np

from shipgen.generator.common import listed
from shipgen.generator.ship.description import Ship
from shipgen.model.model import Model
from shipgen.model.trace import Trace
from shipgen.scores.windows import score

FEWEST_WINDOWS = 5
HARDLY = 0.15  # of an actuator's size: the span of its middle 80% of values, below which it hardly moved
USUAL_HELM = math.radians(35)
CARRIED = 1.5  # how much worse the score may be without its liveliest window and the next
UNLIKE = 0.05  # of her speed: by more than this, runs do not show one ship
TOO_SMALL_TO_CARRY = 0.15  # a relative error that is praised with or without those


def actuators_hardly_moved(ship: Ship, traces: Sequence[Trace]) -> bool:
    low, high = np.quantile(np.concatenate([trace.measured.controls for trace in traces]), [0.1, 0.9], axis=0)
    angles = [channel.role == "angle" for channel in ship.channels]
    still = high - low <= HARDLY * np.where(angles, USUAL_HELM, np.maximum(np.abs(low), np.abs(high)))
    return bool(still[: ship.order_count].all())


def hardly_used(ship: Ship, traces: Sequence[Trace]) -> list[str]:
    """The channels of whose stated range the windows show under half. Going astern is a regime of its own."""
    controls, found = np.concatenate([trace.measured.controls for trace in traces]), []
    screws = {actuator.name for actuator in ship.main_drives}
    for channel, values in zip(ship.channels, controls.T, strict=True):
        low, high = channel.range or (values.min(), values.max())
        if not channel.steers and channel.actuator in screws and low < 0 < high:
            low, high = (0, high) if values.sum() >= 0 else (low, 0)
        found += [channel.name] * bool(np.ptp(np.clip(values, low, high)) < (high - low) / 2)
    return [name for name in found if name not in [table.name for table in ship.input or ()]]


def input_remarks(model: Model, traces: Sequence[Trace]) -> list[str]:
    """How far the model's own logs reach in each input, and where these windows go further."""
    ship, spans, untested, beyond = model.ship, [], [], []
    if not (model.envelope and ship.input):
        return []
    for table in ship.input:
        at, ends = ship.channel_names.index(table.name), model.envelope.ranges[table.name]
        spans.append(f"{table.name} at {' to '.join(dict.fromkeys(map(ship.channels[at].shown, ends)))}")
        untested.append(table.force.untested(ship, *ends))
        if model.envelope.excursions({table.name: np.concatenate([one.measured.controls[:, at] for one in traces])}):
            beyond.append(table.name)
    further = f", and these logs go further in {listed(beyond)}" if beyond else ""
    return [f"Her own logs have {listed(spans)}{further}.", *filter(None, untested)]


def doubts(ship: Ship, traces: Sequence[Trace]) -> list[str]:
    if actuators_hardly_moved(ship, traces):
        return ["the actuators hardly moved"]
    if len(traces) < FEWEST_WINDOWS:
        return [f"only {len(traces)} window{'s were' if len(traces) > 1 else ' was'} scored"]
    changes = np.array([np.mean(trace.changes**2, axis=0) for trace in traces])
    liveliest = np.argmax(np.max(changes / np.maximum(changes.sum(axis=0), 1e-300), axis=1))
    rest = score([trace for index, trace in enumerate(traces) if not 0 <= index - liveliest <= 1]).relative_error
    carried = not rest <= max(CARRIED * score(traces).relative_error, TOO_SMALL_TO_CARRY)
    return ["one transient carries the score"] * carried


def disagreement(traces: Sequence[Trace]) -> list[str]:
    """A warning where she is clearly faster in one run than in another, for the same orders."""
    shares = {}
    for name in dict.fromkeys(trace.name for trace in traces):
        own = [(trace.measured.state[:, 3], _in_its_weather(trace)[:, 3]) for trace in traces if trace.name == name]
        products, squares = np.array([[logged @ predicted, predicted @ predicted] for logged, predicted in own]).T
        if len(own) >= FEWEST_WINDOWS and squares.sum() > 0:
            share = products.sum() / squares.sum()
            shares[name] = share, np.linalg.norm(products - share * squares) / squares.sum()
    if not shares:
        return []
    slow, fast = (end(shares, key=shares.__getitem__) for end in (min, max))
    apart, error = shares[fast][0] - shares[slow][0], math.hypot(shares[fast][1], shares[slow][1])
    if not apart > UNLIKE + 3 * error:
        return []
    return [
        f"The runs disagree: for like orders she is about {apart:.0%} faster in {fast} than in {slow}. The model is "
        "their average. Was she loaded differently, or in other water? Give her draft or depth as an [[input]], "
        "or fit such runs apart."
    ]


def _in_its_weather(trace: Trace) -> np.ndarray:
    return trace.in_weather.forecast if trace.in_weather else trace.simulated
