"""The shares that pass the three culling levels on the film workload, by trying every pair."""
import pathlib

import numpy

WORKLOAD = pathlib.Path(__file__).resolve().parents[3] / "data/workloads/film/system.data"
CUTOFF = 8.2
BLOCK = 15


def substrate_blocks(points):
    """Halves the gold across its longest extent until the pieces are blocks, as Cetane does."""
    if len(points) <= BLOCK:
        return [points]
    axis = numpy.ptp(points, axis=0).argmax()
    points = points[numpy.lexsort([points[:, (axis + k) % 3] for k in (2, 1, 0)])]
    half = -(-len(points) // BLOCK) // 2 * BLOCK
    return substrate_blocks(points[:half]) + substrate_blocks(points[half:])


def shares():
    """In percent: of pairs of boxes, then of sites against a box, then of pairs of sites."""
    text = WORKLOAD.read_text()
    edges = numpy.ptp(numpy.array([line.split()[:2] for line in text.splitlines() if "lo " in line], float), axis=1)
    atoms = numpy.loadtxt(text.split("\nAtoms")[1].split("\n\n")[1].splitlines())
    atoms = atoms[atoms[:, 0].argsort()]

    def nearest(separations):
        return separations - numpy.round(separations / edges) * edges * [1, 1, 0]

    def within(gaps):
        return (numpy.maximum(gaps, 0) ** 2).sum(axis=-1) < CUTOFF ** 2

    beads = atoms[atoms[:, 2] < 3, 3:6].reshape(-1, 16, 3)
    chains = list(beads[:, :1] + numpy.cumsum(nearest(numpy.diff(beads, axis=1, prepend=beads[:, :1])), axis=1))
    molecules = chains + substrate_blocks(atoms[atoms[:, 2] == 3, 3:6])
    centres = numpy.array([(sites.min(axis=0) + sites.max(axis=0)) / 2 for sites in molecules])
    halves = numpy.array([numpy.ptp(sites, axis=0) / 2 for sites in molecules])
    reached, passed = numpy.zeros(3), numpy.zeros(3)
    for own, sites in enumerate(chains):
        near = within(abs(nearest(centres - centres[own])) - halves - halves[own])
        near[own] = False
        reached[0] += len(molecules) - 1
        passed[0] += near.sum()
        for other in numpy.flatnonzero(near):
            close = sites[within(abs(nearest(sites - centres[other])) - halves[other])]
            pairs = within(abs(nearest(close[:, None] - molecules[other])))
            reached[1:] += len(sites), pairs.size
            passed[1:] += len(close), pairs.sum()
    return 100 * passed / reached


def main():
    for level, share in enumerate(shares(), 1):
        print(f"film, passes level {level} (%): {share:.3f}")


if __name__ == "__main__":
    main()
