"""A pickle names the module of each class in it. This finds the modules that have since moved."""

import pkgutil
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each module of a release that is gone: the classes that it held, and where they are now.
MOVED = {
    "tasep.display.animation": {"Film": "tasep.display.histories:Film"},
    "tasep.exact.evaluation.estimate": {
        "Estimate": "tasep.exact.evaluation:Estimate",
        "Estimator": "tasep.exact.evaluation:Estimator",
    },
    "tasep.exact.observables": {"Observables": "types:SimpleNamespace"},
    "tasep.genes.sequences": {"Gene": "tasep.genes.gene:Gene"},
    "tasep.inference.result": {"Fit": "tasep.inference.fitting:Fit"},
    "tasep.readers": {},
    "tasep.readers.layouts": {"Profile": "tasep.genes.readers.layouts:Profile"},
    "tasep.readers.rates": {"CodonRates": "tasep.genes.readers.rates:CodonRates"},
    "tasep.readers.text": {"FileError": "tasep.genes.readers.text:FileError"},
    "tasep.simulation.shares": {"Shares": "tasep.simulation.critical_path:Shares"},
    "tasep.simulation.history": {"Trajectory": "tasep.simulation.trajectories:Trajectory"},
    "tasep.simulation.sweeps": {"Runs": "tasep.simulation.run:Runs"},
}


class _OldModules(MetaPathFinder, Loader):
    """Imports a module of `MOVED` by making one that holds its classes, from where they are now.

    Python asks this last, when it has found no file for a module.
    """

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)

    def exec_module(self, module: ModuleType) -> None:
        for name, home in MOVED[module.__name__].items():
            setattr(module, name, pkgutil.resolve_name(home))


sys.meta_path.append(_OldModules())
