"""Evaluate density forecasts and Value-at-Risk models.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so that importing
the package loads neither numba, arch nor matplotlib.
"""

import lazy_loader

from densitylab import _moved  # noqa: F401 (keeps released import paths working)

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
