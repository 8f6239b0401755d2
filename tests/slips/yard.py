"""What comes before a pit's ramming and after it."""

from dataclasses import replace

from rampit_simulators.spec import Layer
from rampit_simulators.survey import BENCHMARK_LEVEL_M
from tests.slips.orders import DENSITY_T_M3


def arrive(rig, order):
    """What stands before the pit: its site and rows, the sensors in use, and the level's last station."""
    rig.edit_site(order.site)
    aside, station = () if order.sensed else ("load", "position"), {"do": "set_up_level"}
    commands = [
        {"do": "set_aside", "sensors": aside} if aside != rig.site_state.set_aside else None,
        {"do": "revise_schedule", "pits": order.rows} if order.scheduled else None,
        station | (backsight(1.6) if "benchmark" in order.habits else {}) if order.levelled else None,
    ]
    for command in filter(None, commands):
        assert rig.send(command) is not None, rig.refusal


def backsight(reading_m):
    return {"benchmark": "Rp1", "level_m": BENCHMARK_LEVEL_M, "backsight_m": reading_m}


def lay_out_ground(world, happens, rng):
    """`happens` tells whether a slip befalls this pit."""
    pit = world.pit
    if happens("huge last set"):
        layer = Layer(world.order.depth_m - rng.uniform(-0.02, 0.04), rng.uniform(0.1, 0.4), 0.03)
        pit.soil = replace(pit.soil, layer=layer)
    if happens("half the depth in one blow"):
        pit.strength = pit.soil.resistance_kn(0) / pit.soil.resistance_kn(world.order.depth_m)
        pit.strength *= rng.uniform(0.3, 0.9)
    if happens("rope creeps"):
        world.creep_m = rng.uniform(0.003, 0.01)
    if happens("off centre"):
        world.centre_m = (rng.uniform(0.07, 0.2), world.centre_m[1])
    if happens("frozen ground"):
        world.thawed = False
    if happens("wet ground"):
        world.moisture_pct = round(rng.uniform(22, 28), 1)
    if happens("loose ground"):
        world.density_t_m3 = round(rng.uniform(1.5, 1.66), 2)


def enter_later_findings(keys, world, survey):
    habits, number = world.order.habits, world.order.number
    if "centre" in habits:
        north_m, east_m = (round(offset_m, 3) for offset_m in world.centre_m)
        keys.enter("centre", {"do": "note_centre", "north_m": north_m, "east_m": east_m})
    if "survey" in habits:
        keys.enter("survey", survey)
    if "control" in habits and world.order.kind != "compaction":
        sample = {"place": number, "below_bottom_m": 0.3, "dry_density_t_m3": world.density_t_m3}
        test = {"report": number, "design_t_m3": DENSITY_T_M3, "samples": [sample]}
        keys.enter("density", {"do": "record_densities"} | test)
    elif "control" in habits:
        set_m = round(min(blow.set_m for blow in world.stages[0].blows if blow.full) * 0.8, 3)
        point = {"place": number, "drop_m": 6.0, "first_set_m": set_m, "second_set_m": set_m}
        test = {"report": number, "refusal_m": 0.015, "area_m2": 50, "points": [point]}
        keys.enter("control set", {"do": "record_refusals"} | test)
