"""Where her actuators lie, as far as the ship file says."""

from shipgen.generator.forces import KINDS
from shipgen.generator.ship.description import Ship


def channels_from_port(ship: Ship) -> dict[str, list[str]]:
    """By their places, or else their names, or else their order in the ship file. Tunnels count from the bow."""
    ordered = sorted(ship.actuator, key=lambda one: one.named_place[1] if one.y is None else one.y)
    from_bow = sorted(ship.actuator, key=lambda one: -(one.named_place[0] if one.x is None else one.x))
    channels: dict[str, list[str]] = {}
    for actuator in [
        *(one for one in ordered if not one.force.abeam_only),
        *(one for one in from_bow if one.force.abeam_only),
    ]:
        for control in (control for control in actuator.force.controls if control.message):
            channels.setdefault(control.message, []).append(actuator.inputs[control.part])
    return {message: list(dict.fromkeys(names)) for message, names in channels.items()}


def unpaired_twins(ship: Ship) -> list[str]:
    """Pods and tunnels are left out, because they often do lie at the two ends."""
    groups = (
        [a.name for a in ship.of_kind(kind) if ship.partner(a) == a.name and not a.unpaired]
        for kind, force in KINDS.items()
        if force.at_stern
    )
    return [
        f"{' and '.join(names)} are modelled on the centre line, so using them unevenly may be predicted wrongly. "
        f'If they lie side by side, add mirror = "{names[1]}" to {names[0]}; if not, add unpaired = true.'
        for names in groups
        if len(names) == 2
    ]
