"""Fits to the synthetic fleet, whose true motion is known."""

import tomllib

import fleet

import shipgen
from shipgen.generator.common.schema import validate


def ship_of(vessel, added=""):
    return validate(shipgen.Ship, tomllib.loads(vessel.toml + added), "test")


def fit(vessel, log, ship=None, **options):
    ship = ship or ship_of(vessel)
    return shipgen.identify(ship, shipgen.read_logs(ship, log), **options)


def true_error(vessel, model, unseen):
    return shipgen.evaluate(model, shipgen.read_logs(model.ship, unseen), fleet.window(vessel)).relative_error
