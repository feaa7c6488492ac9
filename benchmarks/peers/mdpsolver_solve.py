"""Times mdpsolver on the process that standard input describes.

The first line is JSON. Each later line picks a method by its index, and is answered with the
seconds that the solver reports for itself. A result that is not accurate enough is an error.
"""

import json
import sys

import mdpsolver

# Value iteration, and modified policy iteration, its default.
METHODS = ["vi", "mpi"]


def main() -> None:
    scene = json.loads(sys.stdin.readline())
    print("ready", flush=True)
    for request in sys.stdin:
        model = mdpsolver.model()
        model.mdp(
            discount=scene["discount"],
            rewards=scene["rewards"],
            tranMatProbs=scene["probabilities"],
            tranMatColumns=scene["nexts"],
        )
        model.solve(algorithm=METHODS[int(request)], tolerance=scene["tolerance"])
        error = max(abs(a - b) for a, b in zip(model.getValueVector(), scene["exact"]))
        if error > scene["tolerance"]:
            sys.exit(f"mdpsolver is off by {error}")
        print(model.getRuntime() / 1000, flush=True)


if __name__ == "__main__":
    main()
