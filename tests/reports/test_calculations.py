"""The sheets as a form would ask for them. tests/cli/design checks the figures of each."""

import pytest

from rampit_reports.calculations import calculate
from rampit_reports.calculations.terms import LayerTable
from rampit_schemas.config.soil import CollapsibleLayer
from rampit_schemas.errors import RampitError


def test_figures_in_give_a_sheet_with_the_defaults_among_its_givens():
    sheet = calculate("zone", {"diameter_m": 2}, "en")
    assert sheet.results["reach_thickness_m"] == pytest.approx(3)
    assert "η₂ = 1.5" in str(sheet)
    assert "h₂ = η₂·d = 1.5·2 = 3" in str(sheet)


def test_layers_need_no_file():
    layer = CollapsibleLayer(thickness_m=10, density_t_m3=2, collapse_strain=0.02, collapse_kpa=98.1)
    sheet = calculate("soil-type", {"layers": LayerTable("Borehole 3", [layer])}, "en")
    assert sheet.results == {"collapse_m": pytest.approx(0.1), "soil_type": 2}
    assert "Borehole 3: 1 layer, down to 10.00 m" in str(sheet)


@pytest.mark.parametrize(
    ("values", "told"),
    [
        ({"depth_m": 3, "top_m": 1, "base_m": 2}, "BASE_M cannot be more than TOP_M"),
        ({"depth_m": 300, "top_m": 2, "base_m": 1}, "DEPTH_M must be from 0.05 to 15, not 300"),
        ({"depth_m": float("nan"), "top_m": 2, "base_m": 1}, "DEPTH_M must be from"),
    ],
)
def test_a_refusal_calls_the_inputs_what_the_caller_does(values, told):
    with pytest.raises(RampitError, match=told):
        calculate("volume", values, "en", str.upper)
