"""The kinds of study. Each package here defines a `KIND`, which importing this package registers."""

import importlib
import pkgutil

from gridgame_gui.markets.kinds import register_kind

_PACKAGES = [f"{__name__}.{found.name}" for found in pkgutil.iter_modules(__path__) if found.ispkg]
for _kind in sorted((importlib.import_module(name).KIND for name in _PACKAGES), key=lambda kind: kind.order):
    register_kind(_kind)
