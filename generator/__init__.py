"""The compiler. Each stage is a plain function from one frozen value to the next.

    description   ship file          -> Ship        validated; its text is never evaluated
    derive        Ship               -> Structure   terms by taylor or physical, and the submodels
    motion        Structure          -> Program     the one sympy statement of the equations
    kernels       Program            -> C source    by printers and the Jinja templates
    extension     C source           -> module      cffi in API mode, cached
    export_*      Program and values -> C, an FMU or a CasADi module

Nothing here imports the runtime. sympy is imported only on a cache miss, so a cached model starts without it.
"""
