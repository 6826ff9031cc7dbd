"""A decomposition of your own: shells round a droplet. It changes the speed, and not a bit of the result."""
import sys

import numpy as np
from numpy.typing import NDArray

import cetane


def shells(centres: NDArray[np.float64], space: cetane.Space) -> NDArray[np.intp]:
    """Concentric shells that share the load evenly. The framework works out which are neighbours."""
    middle = (space.lo + space.hi) / 2
    cuts = space.balanced_cuts(np.linalg.norm(space.loads - middle, axis=1))
    return np.asarray(np.searchsorted(cuts, np.linalg.norm(centres - middle, axis=1)))


droplet = dict(units="lj", stage=dict(steps=1000, timestep=0.005),
               build=dict(kind="droplet", force_field="lennard-jones", chains=[dict(sites=["A"])], radius=12,
                          temperature=0.7))
steps = int(sys.argv[1]) if len(sys.argv) > 1 else 200
study = cetane.study(droplet, vary=dict(decomposition=[shells, "bricks"], domains=[6]), steps=steps, progress=False)
print(study["study"].to_pandas()[["decomposition", "step", "imbalance", "degree", "identical"]])

cut_open = cetane.load(droplet, set={"engine": dict(decomposition=shells, domains=6)})
cut_open.picture(colour="domain", clip=0.5).save("shells.png")
