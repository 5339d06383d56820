"""How the inner loops, the *kernels*, become machine code.

`kernels` has the decorators, `linking` and `addresses` make Numba quicker, `cache` keeps the code,
`waiting` shows the pause and keeps it off the clock, and `interpreter` avoids it where it can.
"""

from .kernels import compiled, inlined, lean, outlined

__all__ = ["compiled", "inlined", "lean", "outlined"]
