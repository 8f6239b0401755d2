import math
import re

import pytest
from pytest import approx  # noqa: PT013

from rampit.commands.design import flag_of, typed_number
from rampit_reports.calculations import CALCULATIONS, inputs_of
from rampit_schemas.errors import RampitError
from tests.cli.design.calling import design, facts, flat

LAYERS = (
    "Слой;Мощность, м;Плотность, г/см3;Модуль деформации, МПа;Относительная просадочность, %;"
    "Начальное просадочное давление, МПа;Сопротивление под остриём, кПа;"
    "Трение по боковой поверхности, кПа\r\n"
    "1;2;2,0;8;3;0,1;1000;0\r\n2;18;2,0;8;0,2;0,3;1000;0\r\n"
)
SOIL = "--depth-m 1,3 --density-t-m3 1.92 --cohesion-kpa 49.05 --friction-deg 23 --collapse-kpa 117.72"
FOOTING = f"footing --load-kn 490.5 {SOIL}"
HAMMER = "--hammer-t 3.5 --pile-t 1.7"
BREST = f"{HAMMER} --ram-t 1.8 --drop-m 2.8 --rebound 0.3"
PULL = "pull --height-m 2 --top-m 1.25 --adhesion-kpa 8 --face-friction 0.5 --weight-kn 50"
SETTLEMENT = "settlement --load-kn 490 --width-m 1.4 --depth-m 1.3 --compacted-modulus-mpa 8"
DRIVING = "driving --layers LAYERS --side-m 0.3 --blows-per-min 40"

# The expected figures are the published ones, or were worked by hand from the published formula.
WORKED = {
    FOOTING: {"diameter_m": 1.4, "compacted_soil_kn": 506.2, "underlying_soil_kn": 588.6},
    f"capacity --width-m 1.5 {SOIL}": {"compacted_soil_kn": 581.7, "underlying_soil_kn": 642.6},
    f"capacity --width-m 1 --length-m 1 {SOIL} --friction-deg 0 --reach-thickness 1.7725": {
        "compacted_soil_kn": 142.9,
        "underlying_soil_kn": 539.2,
    },
    "stress --width-m 1 --below-m 0.4": {"stress_factor": 0.756},
    "stress --width-m 1 --length-m 1 --below-m 1": {"stress_factor": 0.336},
    f"{SETTLEMENT} --layers LAYERS --limit-m 0.08": {"settlement_m": 0.0346},
    f"{SETTLEMENT} --density-t-m3 2 --modulus-mpa 8": {"settlement_m": 0.0346},
    "collapse --layers LAYERS --load-kn 800 --width-m 2 --length-m 2 --depth-m 1": {"collapse_m": 0.06},
    "soil-type --layers LAYERS": {"collapse_m": 0, "soil_type": 1},
    "range --own-weight-collapse-m 0.05 --saturation 0.7 --collapse-kpa 78 --load-kn 785": {"applies": True},
    "zone --diameter-m 1.4": {
        "sufficient_thickness_m": 1.54,
        "sufficient_width_m": 2.1,
        "reach_thickness_m": 2.1,
        "reach_width_m": 2.8,
    },
    "least-depth --diameter-m 1.4 --void-ratio 1 --compacted-void-ratio 0.6": {"least_depth_m": 0.504},
    "optimum-moisture --plastic-limit-pct 19": {"least_optimum_pct": 16, "most_optimum_pct": 18},
    "saturation --particle-density-t-m3 2.7 --dry-density-t-m3 1.65 --saturation 0.5": {
        "optimum_pct": 18.8,
        "liquefaction_pct": 23.6,
        "moisture_pct": 11.8,
    },
    "water --diameter-m 1 --moisture-pct 12 --optimum-moisture-pct 17": {"water_m3": 0.4665},
    "density --saturation 0.65": {"dry_density_t_m3": 1.725},
    "surface --diameter-m 2 --soil loam --dry-density-t-m3 1.4 --compacted-density-t-m3 1.75": {
        "compacted_depth_m": 3.6,
        "sinking_m": 0.864,
    },
    "widened-base --stone-m3 6.283 --height-over-width 1.5": {"radius_m": 1, "height_m": 3},
    "volume --depth-m 3 --top-m 2 --base-m 1": {"volume_m3": 5.498},
    "volume --depth-m 3 --top-m 2 --base-m 1 --top-length-m 2 --base-length-m 2": {"volume_m3": 9},
    "slope --height-m 3 --friction-deg 37 --face-friction 0.15 --density-t-m3 1.6 --adhesion-kpa 40": {
        "least_slope_deg": 8.5,
        "most_slope_deg": 12.6,
    },
    "blows --energy-kj 3250 --weight-kn 50 --drop-m 5": {"blows": 13},
    "blows --energy-kj 3250 --mass-t 5 --drop-m 5": {"blows": 14},
    f"{PULL} --slope-deg 14": {"pull_kn": 190},
    f"{PULL} --slope-deg 14 --top-length-m 2 --end-slope-deg 10": {"pull_kn": 265.8},
    "crane --mass-t 5 --capacity-t 16": {
        "recommended_from_t": 7.5,
        "later_to_t": 17.5,
        "peak_pull_kn": 196.2,
    },
    "distance --damaged --distance-m 20": {"from_m": 15, "to_m": 20},
    f"pile-set --capacity-kn 200 {HAMMER} --energy-kj 44.5 --section-m2 0.09": {"set_m": 0.066},
    f"pile-set --capacity-kn 200 {BREST}": {"set_m": 0.060},
    f"{DRIVING} --depth-m 10 {BREST}": {"blows": 76, "time_s": 114, "set_m": 0.1331},
    f"{DRIVING} --depth-m 10 {HAMMER} --energy-kj 44.5": {"blows": 46, "set_m": 0.2191},
}
WARNED = {
    f"{FOOTING} --load-kn 900": ("diameter_m", None, "The compacted soil is too weak"),
    f"{FOOTING} --collapse-kpa 90": ("diameter_m", None, "under the compacted zone would collapse"),
    f"{FOOTING} --collapse-kpa 20": ("diameter_m", None, "own weight, 47 kPa, already reaches"),
    f"{FOOTING} --concrete-kn 300": ("diameter_m", None, "The concrete is too weak"),
    f"{FOOTING} --load-kn 100 --collapse-kpa 77": ("diameter_m", 0.8, "under the 78 kPa"),
    f"capacity --width-m 1.4 {SOIL} --load-kn 550": ("governs", "compacted_soil", "more than the footing"),
    f"capacity --width-m 4 {SOIL}": ("underlying_soil_kn", 0, "outside the method's 0.8 to 1.6 m"),
    f"{SETTLEMENT} --layers LAYERS --limit-m 0.03": ("settlement_m", 0.0346, "over the limit of 30 mm"),
    "range --own-weight-collapse-m 0.06 --saturation 0.5 --collapse-kpa 99 --load-kn 99": (
        "applies",
        False,
        "type II",
    ),
    "range --own-weight-collapse-m 0 --saturation 0 --collapse-kpa 99 --load-kn 2500": (
        "applies",
        False,
        "later practice without a widened base",
    ),
    "least-depth --diameter-m 1 --void-ratio 0.5 --compacted-void-ratio 0.7": ("least_depth_m", 0, "usually"),
    "water --diameter-m 1 --moisture-pct 22 --optimum-moisture-pct 17": ("water_m3", 0, "5.0 points wetter"),
    "density --saturation 0.8": ("dry_density_t_m3", None, "above the method's limit of 0.7"),
    "widened-base --stone-m3 8.378 --height-over-width 2": ("radius_m", 1.0, "usually 1 to 1.8"),
    "slope --height-m 1 --friction-deg 20 --face-friction 0.15 --density-t-m3 1.6 --adhesion-kpa 40": (
        "least_slope_deg",
        8.5,
        "no slope meets both",
    ),
    "energy --resistance-kpa 1000 --depth-m 3 --friction-deg 45 --top-m 1.5 --top-length-m 2 --base-m 0.5 "
    "--base-length-m 2": ("energy_kj", 14_405.0, "unchecked"),
    f"{PULL} --slope-deg 3": ("pull_kn", None, "outside the 5° to 15°"),
    "crane --mass-t 5 --capacity-t 7": ("later_from_t", 12.5, "too weak"),
    "crane --mass-t 5 --capacity-t 10": ("later_from_t", 12.5, "later norms ask"),
    "distance --distance-m 9": ("from_m", 10, "too near"),
    "distance --distance-m 12": ("from_m", 10, "designer must decide"),
    f"{DRIVING} --depth-m 10 {HAMMER} --energy-kj 1 --refusal-m 0.01": (
        "reached",
        False,
        "refusal at 0.00 m",
    ),
}
REFUSED = {
    f"{FOOTING} --load-kn -5": "--load-kn must be from 1 to 100000, not -5",
    f"{FOOTING} --density-t-m3 1920": "--density-t-m3 must be from 1 to 2.6",
    f"{FOOTING} --load-kn 1,200": "--load-kn: «1,200» can be read two ways",
    f"{FOOTING} --load-kn 50t": "--load-kn: a plain number is needed",
    f"capacity --width-m 1 {SOIL} --shoe-m2 1": "--shoe-m2 cannot be more",
    SETTLEMENT: "either --layers or --density-t-m3 + --modulus-mpa",
    f"{SETTLEMENT} --layers LAYERS --modulus-mpa 8": "either --layers or",
    f"{SETTLEMENT} --layers nowhere.csv": "nowhere.csv",
    "saturation --particle-density-t-m3 2 --dry-density-t-m3 2.2": "--dry-density-t-m3 cannot be more",
    "surface --diameter-m 2 --soil peat --dry-density-t-m3 1 --compacted-density-t-m3 2": "--soil: «peat»",
    "volume --depth-m 3 --top-m 1 --base-m 2": "--base-m cannot be more than --top-m",
    "volume --depth-m 3 --top-m 2 --base-m 1 --top-length-m 2": "--base-length-m go together",
    f"{PULL} --slope-deg 14 --mass-t 5": "either --weight-kn or --mass-t",
    f"pile-set --capacity-kn 200 {HAMMER} --ram-t 1.8": "--ram-t + --drop-m + --rebound",
    f"pile-set --capacity-kn 200 {BREST} --ram-t 4": "--ram-t cannot be more than --hammer-t",
    f"{DRIVING} --depth-m 21 {BREST}": "The layers end at 20.00 m",
}


@pytest.fixture(scope="module")
def words(tmp_path_factory):
    table = tmp_path_factory.mktemp("design") / "layers.csv"
    table.write_bytes(LAYERS.encode("cp1251"))
    return lambda line: [table if word == "LAYERS" else word for word in line.split()]


def test_every_calculation_has_a_worked_case():
    assert {line.split()[0] for line in [*WORKED, *WARNED]} == set(CALCULATIONS)


@pytest.mark.parametrize("line", WORKED)
def test_worked_cases(words, line):
    found = facts(*words(line))
    assert {name: found[name] for name in WORKED[line]} == approx(WORKED[line], rel=0.005)
    assert found["warnings"] == []


@pytest.mark.parametrize("line", WARNED)
def test_a_warning_goes_to_standard_error_and_into_the_json(words, line):
    name, value, warning = WARNED[line]
    found = facts(*words(line))
    assert found[name] == (approx(value, rel=0.005) if isinstance(value, float) else value)
    assert warning in " ".join(found["warnings"])
    assert warning in flat(design(*words(line), "--lang", "en").stderr)


@pytest.mark.parametrize("line", [*WORKED, *WARNED])
def test_russian_fits_80_columns_and_has_decimal_commas(words, line):
    done = design(*words(line), "--lang", "ru")
    assert done.exit_code == 0
    assert max(map(len, done.output.splitlines())) < 80
    assert re.match("[А-Я]", done.stdout)
    assert not re.search(r"\d\.\d", done.output)


def by_calculator(written):
    python = re.sub(r"√([\d.]+)", r"√(\1)", written)
    python = re.sub(r"([\d.]+)°", r"radians(\1)", python)
    signs = {"·": "*", "−": "-", "²": "**2", "³": "**3", "^": "**", "√": "sqrt", "π": "pi", ";": ","}
    python = python.translate(str.maketrans(signs | {"⌈": "ceil(", "⌉": ")"}))
    return eval(python, vars(math) | {"cot": lambda angle: 1 / math.tan(angle)})


@pytest.mark.parametrize("line", [*WORKED, *WARNED])
def test_the_numbers_shown_give_the_result_shown(words, line):
    output = design(*words(line), "--lang", "en").stdout
    assert max(map(len, output.splitlines())) < 80
    for equation in re.findall(r"^  \S+ = .*(?:\n {3,}\S.*)*", output, re.MULTILINE):
        *_, numbers, result = forms = flat(equation).split(" = ")
        if len(forms) == 4:
            figure = result.split()[0]
            shown = math.radians(float(figure[:-1])) if figure.endswith("°") else float(figure)
            assert by_calculator(numbers) == approx(shown, rel=0.003), equation


def test_the_footing_shows_its_working_and_what_governs():
    output = flat(design(*FOOTING.split(), "--lang", "en").stdout)
    assert "P₁ = 0.8·R₁·F = 0.8·410.8·1.539 = 505.8 kN (51.6 tf)" in output
    assert "governs: 505.8 kN (51.6 tf) by the compacted soil" in output


@pytest.mark.parametrize("line", REFUSED)
def test_bad_input_is_refused_by_the_flags_name(words, line):
    english, russian = (design(*words(line), "--json", "--lang", lang) for lang in ("en", "ru"))
    assert (english.exit_code, english.stdout, russian.exit_code) == (2, "", 2)
    assert REFUSED[line] in english.stderr
    assert re.search("[а-я]{4}", russian.stderr)


@pytest.mark.parametrize(
    "nonsense", ["-1", "nan", "inf", "-inf", "1e99", "1e999", "", "1,2,3", "٣", "\x1b[2J"]
)
def test_no_flag_takes_nonsense(nonsense):
    for figure in (each for name in CALCULATIONS for each in inputs_of(name) if each.kind is float):
        with pytest.raises(RampitError, match=flag_of(figure.name)) as refusal:
            typed_number(flag_of(figure.name), figure.term, nonsense)
        assert refusal.value.message("ru").isprintable()


def test_type_two_soil_and_a_table_that_ends_in_it(tmp_path):
    table = tmp_path / "layers.csv"
    table.write_text("thickness_m,density_t_m3,collapse_strain,collapse_kpa\n10,2,0.02,98.1\n")
    found = facts("soil-type", "--layers", table)
    assert (found["collapse_m"], found["soil_type"]) == (approx(0.1), 2)
    assert "where the table ends" in found["warnings"][1]
    loaded = facts("collapse", "--layers", table, "--load-kn", 300, "--width-m", 1, "--depth-m", 1)
    assert "under its own weight alone" in loaded["warnings"][0]


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("Thickness;Density;Modulus\n20;2;8\n", "Modulus"),
        ("Thickness;Density;Modulus, MPa\n5;2;8\n-3;2;8\n", "line 3"),
        ("Thickness;Density;Modulus, MPa\n" + "99;2;8\n" * 3, "deeper than 200 m"),
    ],
)
def test_a_doubtful_table_of_layers_is_refused(tmp_path, content, told):
    (table := tmp_path / "layers.csv").write_text(content)
    done = design(*SETTLEMENT.split(), "--layers", table, "--lang", "en")
    assert (done.exit_code, done.stdout) == (2, "")
    assert told in done.stderr


def test_the_help_warns_against_strengths_at_natural_moisture():
    assert "natural moisture overstate the capacity" in flat(
        design("footing", "--help", "--lang", "en").stdout
    )
