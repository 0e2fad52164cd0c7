"""Run the generator under libEnsemble, in batches that do not divide the budget."""

import numpy as np
from gest_api.vocs import VOCS
from libensemble import Ensemble
from libensemble.alloc_funcs.start_only_persistent import only_persistent_gens
from libensemble.specs import AllocSpecs, ExitCriteria, GenSpecs, LibeSpecs, SimSpecs

from ecp.integrations.gest import ECPGenerator


def simulate(point):
    f = (point["x"] - point["centre"]) ** 2 + (point["shape"] == "square")
    return {"f": f, "reach": point["x"]}


if __name__ == "__main__":
    vocs = VOCS(
        variables={"x": [-5, 5], "shape": {"round", "square"}},
        constants={"centre": 2.0},
        objectives={"f": "MINIMIZE"},
        constraints={"reach": ["LESS_THAN", 1.0]},
    )
    ensemble = Ensemble(
        libE_specs=LibeSpecs(comms="local", nworkers=3, gen_on_manager=True),
        gen_specs=GenSpecs(
            generator=ECPGenerator(vocs, budget=32, seed=0), vocs=vocs, batch_size=3
        ),
        sim_specs=SimSpecs(simulator=simulate, vocs=vocs),
        alloc_specs=AllocSpecs(alloc_f=only_persistent_gens),
        exit_criteria=ExitCriteria(sim_max=32),
    )
    history, _, _ = ensemble.run()
    np.save("history.npy", history)
