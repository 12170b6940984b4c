"""The command that puts a model on the network."""

import math
import socket
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from shipgen.cli.arguments import ModelFile, SetCurrent, Settings, SetWind, numbers, speed_and_direction
from shipgen.cli.loading import load_with_inputs
from shipgen.cli.output import say, warn
from shipgen.generator.common import ShipgenError

if TYPE_CHECKING:
    from shipgen.generator.forms.servos import Servo
    from shipgen.model.model import Model

HIGHEST_LATITUDE = 85


def serve(
    model_file: ModelFile,
    ardupilot: Annotated[
        int | None, Option(min=0, max=65535, metavar="PORT", help="Answer ArduPilot's JSON simulator, usually at 9002.")
    ] = None,
    servo: Annotated[
        list[str] | None,
        Option(metavar="N=CHANNEL[:LOW,ZERO,HIGH]", help="Output N orders this. Default pulses: 1000,1500,2000."),
    ] = None,
    nmea: Annotated[int | None, Option(min=0, max=65535, metavar="PORT", help="Send NMEA 0183 to TCP clients.")] = None,
    origin: Annotated[str, Option(metavar="LAT,LON", help="Where she starts on their charts, in degrees.")] = "0,0",
    commands: Annotated[Path | None, Option(metavar="FILE", help="Without an autopilot: a schedule to sail.")] = None,
    speedup: Annotated[float, Option(help="Without an autopilot: how many times as fast as the clock.")] = 1.0,
    wind: SetWind = None,
    current: SetCurrent = None,
    settings: Settings = None,
    host: Annotated[str, Option(help="The address to listen on. Anyone who reaches it can steer her.")] = "127.0.0.1",
) -> None:
    """Sail a model under ArduPilot, or show her on a chart plotter."""
    import numpy as np

    from shipgen.maneuvers.schedule import read_schedule
    from shipgen.model.simulator import Simulator
    from shipgen.serving import loops
    from shipgen.serving.ardupilot import Lockstep
    from shipgen.serving.nmea import Plotters

    model = load_with_inputs(model_file, settings)
    env = *speed_and_direction("--wind", wind), *speed_and_direction("--current", current)
    latitude, longitude = numbers("--origin", origin, 2, "a latitude and a longitude, such as 63.44,10.39")
    for wrong, message in (
        (ardupilot is None and nmea is None, "Give --ardupilot PORT, --nmea PORT, or both."),
        (ardupilot is None and servo, "--servo belongs to --ardupilot."),
        (
            ardupilot is not None and (commands or speedup != 1),
            "The autopilot gives the orders and keeps the time. Leave out --commands and --speedup.",
        ),
        (not 0.01 <= speedup < math.inf, f"--speedup is {speedup:g}. Give a factor of 0.01 or more."),
        (
            abs(latitude) > HIGHEST_LATITUDE or abs(longitude) > 180,
            f"--origin: give up to {HIGHEST_LATITUDE}° of latitude and 180° of longitude.",
        ),
        (env[0] and not model.ship.wind, f"{model.ship.name} has no [wind], so wind would not move her. Leave it out."),
    ):
        if wrong:
            raise ShipgenError(message)
    lockstep = None if ardupilot is None else Lockstep(model, _servos(model, servo or []), env, say)
    t, orders, start = read_schedule(model, commands) if commands else (np.array([0, math.inf]), model.idle[None], {})
    ship = Simulator(model, [start.get(at, 0.0) for at in range(6)], controls=orders[0] if start.get(3) else None)
    server = None if ardupilot is None else loops.listening(host, ardupilot, socket.SOCK_DGRAM)
    plotters = (
        None if nmea is None else Plotters(loops.listening(host, nmea, socket.SOCK_STREAM), (latitude, longitude))
    )
    try:
        if plotters:
            say(f"NMEA 0183 on TCP {host}:{plotters.listener.getsockname()[1]}, at {latitude:g}, {longitude:g}.")
        if server and lockstep:
            say(f"ArduPilot's JSON simulator on UDP {host}:{server.getsockname()[1]}.")
            loops.in_lock_step(server, lockstep, plotters)
        elif plotters:
            say("She starts when the first client connects.")
            loops.by_the_clock(ship, t, orders, env, plotters, speedup)
            say("The schedule has ended.")
    except KeyboardInterrupt:
        say("Stopped.")


def _servos(model: "Model", texts: list[str]) -> dict[int, "Servo"]:
    from shipgen.generator.forms.servos import given_servos, logged_servos
    from shipgen.maneuvers.helm import full_ahead, steady_speed, steering

    names, servos = model.ship.channel_names, logged_servos(model) | given_servos(model, texts)
    if not servos:
        raise ShipgenError(f"Say which output orders what, such as --servo 3={names[0]}.")
    steers = steering(model, ahead := full_ahead(model), steady_speed(model, ahead))
    for at, channel in enumerate(model.ship.orders):
        if not (own := servos.get(at)):
            say(f"{channel.name} has no output, and rests.")
            continue
        low, high = (channel.shown(own.order(pulse)) for pulse in (1000, 2000))
        say(f"Output {own.output} orders {channel.name}: {low} at 1000 µs, and {high} at 2000.")
        if channel.is_helm and steers[at] * (own.orders[-1] - own.orders[0]) < 0:
            warn(f"longer pulses turn her to port, so the autopilot needs SERVO{own.output}_REVERSED.")
    return servos
