"""Times one of JuPedSim's models on the scene that standard input describes.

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
    model: str  # "social force" or "collision-free speed"


def build(scene: Scene) -> jupedsim.Simulation:
    has_forces = scene["model"] == "social force"
    model = jupedsim.SocialForceModel() if has_forces else jupedsim.CollisionFreeSpeedModel()
    simulation = jupedsim.Simulation(model=model, geometry=scene["ground"], dt=scene["dt"])
    stage = simulation.add_exit_stage(scene["exit"])
    journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
    for x, y, speed in scene["people"]:
        person = (
            jupedsim.SocialForceModelAgentParameters(orientation=(1, 0))
            if has_forces
            else jupedsim.CollisionFreeSpeedModelAgentParameters()
        )
        person.position, person.desired_speed, person.radius = (x, y), speed, scene["radius"]
        person.journey_id, person.stage_id = journey, stage
        simulation.add_agent(person)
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
