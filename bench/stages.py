"""The least that each stage of a step must read and write."""

# Bytes an agent, counted from the kernels: each column once, and each neighbour's body once for all who see it.
BYTES = {
    "plain_orca": 72,
    "relax_orca": 76,
    "pedestrian_orca": 80,
    "social_force": 84,
    "move": 60,
    "steer": 44,
    "hash_agents": 16,
    "sort": 24,
    "reorder": 120,
}
