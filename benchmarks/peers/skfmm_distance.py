"""Times scikit-fmm's first-order distances on the grid that standard input describes.

The first line is JSON. Each later line asks for a run, and is answered with its seconds.
"""

import json
import sys
import time

import numpy
import skfmm


def main() -> None:
    scene = json.loads(sys.stdin.readline())
    blocked = numpy.array(scene["open"]).reshape(scene["side"], -1) == 0
    level = numpy.ma.MaskedArray(numpy.ones(blocked.shape), blocked)
    level[tuple(scene["goal"])] = 0
    print("ready", flush=True)
    for _ in sys.stdin:
        start = time.perf_counter()
        skfmm.distance(level, dx=scene["cell_size"], order=1)
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
