"""The least memory traffic of each stage of a step, which gives a lower bound on its time."""

# The bytes per agent are counted from the kernels' source. Each column that is read or written counts once, and so
# does the copy of an agent that its neighbours read.
BYTES = {
    "plain_orca": 72,
    "relax_orca": 76,
    "pedestrian_orca": 80,
    "social_force": 84,
    "move": 60,
    "steer": 44,
    "hash_agents": 16,
    "sort": 24,
    "reorder": 128,
}
