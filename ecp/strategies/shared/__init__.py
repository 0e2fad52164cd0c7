"""What the parts of `"auto"` have in common. It is no strategy itself.

They all minimize: a trial's outputs are *responses*, from which follow a *cost* and the *excess*
over each limit (`ecp.goal.layout`).
"""
