"""What the parts of `"auto"` have in common. It is no strategy itself.

They all minimize: a trial's outputs are *responses*, from which follow a *cost* and the *excess*
over each limit (`ecp.goal.layout`).

- `part`: the base class, which passes on the rule's trials and when arithmetic fails.
- `evidence`: a digest of the history whose size is bounded, best first, without penalties.
- `censoring`: smooth stand-ins for flags, counts and clipped excesses.
- `acquisition`: expected improvement on a model of the whole space.
- `candidates`: ways to make points, and to pick the best that is new and feasible.
- `failures`: which failures were chance.
- `state`: typed state, kept as the plain data that a study file holds.
"""
