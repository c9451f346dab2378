"""Importance sampling over regenerative cycles, on the kernel's tables and with its transition rules.

`sketch.py` and `system_sketch.py` draw a simplified model, and `guide.py` solves it for what each state is worth.
`steering.py` biases the random choices by that worth, `system.py` and `diagram.py` take one step of a cycle, and
`driver.py` weighs the cycles. A poor sketch costs precision, but the weights keep every estimate unbiased.
"""

from sim.engines.rare.engine import RareEngine

__all__ = ["RareEngine"]
