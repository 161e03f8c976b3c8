"""The 32 generating units of the IEEE Reliability Test System (1979), against its peak load."""

import selmaint as sm

PEAK = 2850  # MW
PUBLISHED = 0.084578  # the chance of not meeting it, by Billinton and Allan
# MW, how many units, and the forced outage rate
UNITS = [(12, 5, 0.02), (20, 4, 0.1), (50, 6, 0.01), (76, 4, 0.02), (100, 3, 0.04)]
UNITS += [(155, 4, 0.04), (197, 3, 0.05), (350, 1, 0.08), (400, 2, 0.12)]


def rts():
    units = []
    for size, count, outage in UNITS:
        wear, synthetic = [[1, 0], [outage, 1 - outage]], [[0, size], [0, 0]]
        kind = sm.ComponentType(f"U{size}", wear, synthetic, synthetic, capacity=[0, size])
        units += [sm.Component(f"U{size}-{n + 1}", kind, 1) for n in range(count)]
    system = sm.System([sm.Subsystem("generation", units, demand=PEAK)])
    return sm.Problem(system, sm.MaxReliability(1))
