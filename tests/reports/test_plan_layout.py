from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rampit_reports.plan.layout import PlanItem, lay_out

LABEL_MM = (16, 12)


def field(columns, rows, spacing_m):
    return [PlanItem((spacing_m * x, spacing_m * y), LABEL_MM) for x in range(columns) for y in range(rows)]


def overlap(a, b):
    return min(a[2], b[2]) > max(a[0], b[0]) and min(a[3], b[3]) > max(a[1], b[1])


@pytest.mark.parametrize(
    ("items", "scale", "sheets"),
    [
        (field(1, 1, 6), 50, 1),
        (field(4, 3, 6), 100, 1),  # 18 m is 180 mm, and at 1:50 would not fit
        (field(16, 6, 6), 200, 2),  # 90 m; at 1:400 the pits are 15 mm apart, less than a label
        (field(8, 6, 30), 1000, 1),
    ],
)
def test_the_scale_is_the_largest_on_the_fewest_legible_sheets(items, scale, sheets):
    layout = lay_out(items)
    assert (layout.scale, len(layout.sheets)) == (scale, sheets)


def test_a_mistyped_coordinate_costs_a_sheet_and_not_the_ground_between():
    assert len(lay_out([*field(4, 3, 6), PlanItem((9e7, -9e7), LABEL_MM)]).sheets) <= 5


def test_pits_heaped_on_one_point_are_all_drawn_though_not_all_labelled():
    (sheet,) = lay_out([PlanItem((0, 0), LABEL_MM)] * 300).sheets.values()
    assert len(sheet.placed) == 300
    assert 2 <= sum(placed.label is not None for placed in sheet.placed) < 300


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(st.floats(-40, 40), st.floats(-15, 15), st.floats(4, 44)), min_size=1, max_size=40))
def test_every_pit_is_on_one_sheet_and_labels_cover_neither_each_other_nor_a_sign(pits):
    layout = lay_out([PlanItem((east, north), (width, 12)) for east, north, width in pits])
    placed = [(one, sheet.frame) for sheet in layout.sheets.values() for one in sheet.placed]
    assert sorted(one.item for one, _ in placed) == list(range(len(pits)))
    signs = [(x - 1.7, y - 1.7, x + 1.7, y + 1.7) for x, y in (one.at for one, _ in placed)]
    labels = [one.label for one, _ in placed if one.label]
    assert not any(overlap(a, b) for a, b in combinations(labels, 2))
    assert not any(overlap(label, sign) for label in labels for sign in signs)
    for one, (left, bottom, right, top) in placed:
        for x, y in (one.at, *(one.label.corners if one.label else ())):
            assert left <= x <= right
            assert bottom <= y <= top
