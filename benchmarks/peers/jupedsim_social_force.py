"""Times JuPedSim's social force model on the scene that standard input describes.

The first line is JSON. Each later line asks for some steps, and is answered with agent-steps a second.
"""

import json
import sys
import time
from typing import TypedDict

import jupedsim


class Scene(TypedDict):
    ground: list[tuple[float, float]]
    exit: list[tuple[float, float]]
    people: list[tuple[float, float, float]]  # x, y and speed
    radius: float
    dt: float


def build(scene: Scene) -> jupedsim.Simulation:
    simulation = jupedsim.Simulation(
        model=jupedsim.SocialForceModel(), geometry=scene["ground"], dt=scene["dt"]
    )
    stage = simulation.add_exit_stage(scene["exit"])
    journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
    for x, y, speed in scene["people"]:
        simulation.add_agent(
            jupedsim.SocialForceModelAgentParameters(
                position=(x, y),
                orientation=(1, 0),
                desired_speed=speed,
                radius=scene["radius"],
                journey_id=journey,
                stage_id=stage,
            )
        )
    return simulation


def main() -> None:
    simulation = build(json.loads(sys.stdin.readline()))
    print("ready", flush=True)
    for request in sys.stdin:
        steps = int(request)
        count = simulation.agent_count()
        start = time.perf_counter()
        simulation.iterate(steps)
        print(count * steps / (time.perf_counter() - start), flush=True)


if __name__ == "__main__":
    main()
