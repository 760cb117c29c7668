"""Machine code for the loops that NumPy does badly, and the folder in which all compiled kernels are kept.

`loops` is the way in. `compiling` and `references` import Numba, and are loaded only when there is code to compile.
"""
