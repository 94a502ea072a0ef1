"""The simulator plays a plan out, bus by bus and rider by rider, with none of the model's formulas.

`engine/` has the clock, roads, kerbs, buses and queues. It is given either orders to play through an outage
(`outage/`), or lines to run at a headway (`lines/`). Those two say only where buses go and how riders choose.
"""
