"""Gymnasium environments in which an agent berths a model. Importing this registers their id."""

from shipgen.berthing_env.envs import BerthingEnv, BerthingVectorEnv, gymnasium
from shipgen.berthing_env.task import ARENA, BERTHED, BONUS

__all__ = ["ARENA", "BERTHED", "BONUS", "ID", "BerthingEnv", "BerthingVectorEnv"]
ID = "shipgen/Berthing-v0"

gymnasium.register(
    ID,
    entry_point="shipgen.berthing_env:BerthingEnv",
    vector_entry_point="shipgen.berthing_env:BerthingVectorEnv",
    kwargs={"model": "azimuth_ferry"},
)
