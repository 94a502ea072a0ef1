"""Plays a plan out, bus by bus and rider by rider, with none of the model's formulas."""
