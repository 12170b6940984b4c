"""Spells in which a ship was not sailing on her orders. They show as a lasting load that no weather explains."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from shipgen.logs.cleaning.streams import Span
from shipgen.logs.log import Log
from shipgen.model.model import Model
from shipgen.numerics.signals import runs_of
from shipgen.scores.balance import balance

REASON = "not sailing on her orders"
# Loads are shares of the forces at work. A spell's is about so large, and no model is better than the second.
SPELL, FLAW = 0.7, 0.05
TAILS = 8  # of Student's t
RESTLESS = 0.3  # the share of the quick scatter around a block, by which that block's own load is doubted
SWITCH = 5.0  # the log-odds against a spell's start, and against its end
ROUNDS = 4
MOST_MOTION = 0.8


def without_spells(model: Model, logs: Sequence[Log], late: float = 0.0) -> list[Log]:
    """The same logs, with their `spells` marked and left out. `late` is the error of the orders' clock."""
    balances = [
        (number, stretch.part, own)
        for number, log in enumerate(logs)
        for stretch in log.stretches
        if (own := balance(model, stretch, late))
    ]
    spells: list[list[Span]] = [[] for _ in logs]
    if balances:
        at_work = np.sqrt(np.concatenate([own.at_work for *_, own in balances]).mean(axis=0)) + 1e-12
        loads = [np.nan_to_num(np.stack([own.unexplained, own.undriven]) / at_work) for *_, own in balances]
        flags = _flagged(loads, np.concatenate([own.hull for *_, own in balances]) @ at_work**-2)
        for (number, part, own), flagged in zip(balances, flags, strict=True):
            # A spell may begin anywhere in the block before its first, and end in the one after its last.
            for first, stop in zip(
                *runs_of(flagged | np.r_[flagged[1:], False] | np.r_[False, flagged[:-1]]), strict=True
            ):
                spells[number].append(Span((), float(own.edges[first]), float(own.edges[stop]), REASON, False, part))
    return [replace(log, spells=tuple(own)) if own else log for log, own in zip(logs, spells, strict=True)]


def described(logs: Sequence[Log]) -> list[dict[str, Any]]:
    """On each log's own clock."""
    return [
        {"log": log.name, "start": round(span.start + log.origin, 3), "end": round(span.end + log.origin, 3)}
        | {"part": span.part}
        for log in logs
        for span in log.spells
    ]


def _flagged(loads: list[np.ndarray], motion: np.ndarray) -> list[np.ndarray]:
    """Each stretch's loads are those with and without the actuators, by block and axis.

    The usual load is that outside the spells, starting from that of the quietest blocks. Spells that hold nearly all
    of her motion show a model that has learnt from the wrong part of the logs. It can still tell dead actuators.
    """
    everything = np.concatenate(loads, axis=1)[0]
    usual = np.quantile(np.abs(everything), 0.25, axis=0) / 0.32  # as for a Gaussian
    for _ in range(ROUNDS):
        flagged = np.concatenate(flags := [_spells(own, usual) for own in loads])
        if flagged.all() or not flagged.any():
            break
        usual = np.sqrt(np.mean(everything[~flagged] ** 2, axis=0))

    def plausible(flags: list[np.ndarray]) -> bool:
        return bool(motion[np.concatenate(flags)].sum() <= MOST_MOTION * motion.sum())

    if not plausible(flags):
        flags = [_likeliest(np.subtract(*np.log(np.sum(own**2, axis=2) + SPELL**2))) for own in loads]
    return flags if plausible(flags) else [np.zeros_like(own) for own in flags]


def _spells(loads: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """A restless sensor must not start a spell. But one that is sure goes on through a restless load."""
    sure, flags = (_likeliest(_odds(loads, usual, restless)) for restless in (RESTLESS, 0.0))
    for first, stop in zip(*runs_of(flags), strict=True):
        flags[first:stop] = sure[first:stop].any()
    return np.asarray(flags | sure)


def _odds(loads: np.ndarray, usual: np.ndarray, restless: float) -> np.ndarray:
    """The log-odds of each block for a spell. In one, her actuators are dead, or some axes are loaded, or neither."""
    padded = np.pad(loads, ((0, 0), (1, 1), (0, 0)), "edge")
    driven, undriven = (padded[:, :-2] + 2 * loads + padded[:, 2:]) / 4
    quick = np.pad((loads[0] - driven) ** 2, ((2, 2), (0, 0)), "edge")
    variance = usual**2 + FLAW**2 + restless * np.mean([quick[i : i + len(driven)] for i in range(5)], axis=0)

    def likelihood(load: np.ndarray, added: float = 0.0) -> np.ndarray:
        return -np.log(variance + added) / 2 - (TAILS + 1) / 2 * np.log1p(load**2 / (variance + added) / TAILS)

    sailing = likelihood(driven)
    loaded = np.sum(np.logaddexp(likelihood(driven, SPELL**2) - sailing, 0) - np.log(2), axis=1)
    dead = np.sum(likelihood(undriven) - sailing, axis=1)
    return np.asarray(np.logaddexp(np.logaddexp(loaded, dead), 0) - np.log(3))


def _likeliest(odds: np.ndarray) -> np.ndarray:
    """Viterbi's path through two states. `lead` is how far the best path into a spell is ahead of the best outside."""
    leads, lead = [], -SWITCH
    for own in odds.tolist():
        leads.append(lead := min(max(lead, -SWITCH), SWITCH) + own)
    flags, inside = np.zeros(len(odds), bool), False
    for at in reversed(range(len(odds))):
        flags[at] = inside = leads[at] > (-SWITCH if inside else SWITCH)
    return flags
