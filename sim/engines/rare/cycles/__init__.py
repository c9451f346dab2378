"""Importance sampling over regenerative cycles, on the kernel's tables and with its transition rules.

`reduced_model.py` and `reduced_system.py` simplify the model, and `importance_function.py` solves the result.
`steering.py` biases the random choices by importance, `system.py` and `diagram.py` take one step of a cycle, and
`driver.py` weighs the cycles. A poor reduced model costs precision, but the weights keep every estimate unbiased.
"""

from sim.engines.rare.cycles.engine import RareEngine

__all__ = ["RareEngine"]
