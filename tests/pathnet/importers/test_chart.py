import gzip

import openpyxl
import pytest

from libfiles.errors import InputError
from librail.journey import whole_line
from pathnet.checks import check_route
from pathnet.importers import chart_columns
from pathnet.sources import Choice, read_layout, read_source
from pathnet.spacing import shipped_signalling

CHART = """position_km,limit_kmh,grade_permille,radius_m,station,crossing
10,80,0,0,Ashby,
11.5,160,,,,
12,,7.5,-1500,,
12.5,,,,,Mühlweg
13,,,0,,
18.25,100,0,,Burton,
"""


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "chart.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def test_a_chart_gives_its_limits_grades_curves_stations_and_crossings(saved):
    layout = read_layout(saved(CHART))
    track = layout.tracks["main"]
    assert whole_line(layout.network).length_m == 8250
    assert [track.limits.at(m).up_ms * 3.6 for m in (11_499, 11_500)] == pytest.approx([80, 160])
    assert track.heights.slope_at(15_000).z_m == pytest.approx(3 * 7.5)
    curvatures = [track.plan.arc_at(m).bend.curvature_per_m for m in (11_990, 12_700, 13_010)]
    assert curvatures == [0, 1 / 1500, 0]
    assert [(each.name, each.at_m) for each in layout.route.crossings] == [("Mühlweg", 12_500)]
    assert check_route(layout, shipped_signalling()) == []


FORMS = {
    "as a German spreadsheet saves it": CHART.replace(",", ";").replace(".", ",").encode("cp1252"),
    "with a title and free headings": "Ashby to Burton\n\n"
    + "Km,Speed limit (km/h),Gradient (‰),Curve radius [m],Station,Level crossing\n"
    + CHART.partition("\n")[2],
    "in per cent": CHART.replace("grade_permille", "Grade (%)").replace("7.5", "0.75"),
    "with its own per cent signs": CHART.replace("7.5", "0.75%"),
    "with straights left empty": CHART.replace("80,0,0", "80,0,").replace("13,,,0", "13,160,,"),
    "with words for nought": CHART.replace("80,0,0", "80,level,straight"),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_a_chart_written_another_way_gives_the_same_route(saved, content):
    assert read_layout(saved(content)).route == read_layout(saved(CHART)).route


def test_a_workbook_gives_the_same_route(saved, tmp_path):
    book = openpyxl.Workbook()
    for line in CHART.splitlines():
        book.active.append([float(c) if c[-1:].isdigit() else c or None for c in line.split(",")])
    book.save(tmp_path / "chart.xlsx")
    assert read_layout(tmp_path / "chart.xlsx").route == read_layout(saved(CHART)).route


@pytest.mark.parametrize("name", ["chart.csv.gz", "chart.tsv.gz", "chart.txt.gz"])
def test_a_gzipped_chart_gives_the_same_route(saved, tmp_path, name):
    (tmp_path / name).write_bytes(gzip.compress(CHART.replace(",", "\t").encode()))
    assert read_layout(tmp_path / name).route == read_layout(saved(CHART)).route


def test_a_chart_in_miles_takes_american_units_and_says_so(saved):
    line = read_source(saved("Milepost,Limit,Grade,Radius\n0,79,1,5000\n10,79,0,0\n"), Choice())
    assert (line.to_m, line.limits[0].up_kmh) == pytest.approx((16_093.44, 127.138), abs=0.001)
    assert (line.gradients[1][1], line.curvature[1][1]) == pytest.approx((10, -1 / 1524))
    assert line.assumed[:2] == [
        "The column 'Limit' is in mph.",
        "The column 'Grade' is in percent.",
    ]
    assert [station.name for station in line.stations] == ["Start", "End"]


def test_a_chart_may_run_backwards_and_tick_its_crossings(saved):
    text = "km,limit,station,crossing\n30,100,A,no\n28,,,yes\n27,,,x\n24,,B,\n"
    route = read_layout(saved(text)).route
    assert [station.at_m for station in route.stations] == [0, 6000]
    assert [(c.name, c.at_m) for c in route.crossings] == [
        ("Crossing 28", 2000),
        ("Crossing 27", 3000),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("11.5,160", "11.5,fast", "line 3, column limit: found 'fast', expected a number"),
        ("11.5,160", "11.5,0", "line 3, column limit: found '0', expected a limit from 1"),
        ("12.5,", "11.9,", "line 5, column position: found '11.9', expected the rows in order"),
        ("10,80", "10,", "line 2, column limit: .*a speed limit in the first row"),
        ("-1500", "-1.5", "line 4, column radius: .*20 m or more"),
        ("7.5,", "750,", "line 4, column grade"),
        ("position_km", "position", "does not say its unit"),
        ("grade_permille", "gradient 1 in", "found the column 'gradient 1 in'"),
        ("limit_kmh", "lmit", "Is 'lmit' meant to be limit"),
        ("18.25", "1e308", "line 7, column position: .*within 20,000 km"),
        ("Mühlweg", "#REF!", "line 5, column crossing: found '#REF!'"),
        ("18.25", "10011", "past the limit of 10,000 km"),
    ],
)
def test_a_mistake_is_named_with_its_place(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read_layout(saved(CHART.replace(old, new)))


@pytest.mark.parametrize(
    ("headings", "middle", "end", "end_m"),
    [
        ("miles,chains", "2,40", "5,60", 9253.728),
        ("M,Ch", "2,", "5,60", 9253.728),
        ("Mileage (miles),Mileage (chains)", "5,10", ",60", 9253.728),
        ("Miles,Yards", "2,880", "5,1320", 9253.728),
        ("km,m", "2,500", "9,254", 9254),
        ("position_km,position_m", "2.5,2500", "9,9000", 9000),
        ("chains,note", "200,", "460,", 9253.728),
    ],
)
def test_a_position_may_be_in_two_columns(saved, headings, middle, end, end_m):
    text = f"{headings},limit_mph,station\n0,0,60,Ash\n{middle},90,\n{end},60,Birch\n"
    assert read_source(saved(text), Choice()).stations[1] == (pytest.approx(end_m), "Birch")


@pytest.mark.parametrize("position", ["5,80", "5.5,20", "5,-3"])
def test_chains_that_do_not_fit_their_mile_are_refused(saved, position):
    with pytest.raises(InputError, match=r"line 3, column chains: .*expected 0 to under 80"):
        read_source(saved(f"miles,chains,limit\n0,0,60\n{position},60\n"), Choice())


def test_every_column_that_is_not_used_is_named(saved):
    text = "km,,miles,limit,Limit down,Cant,\n0,7,0,80,60,,\n8,,5,80,60,,\n"
    unused = "The columns number 2 (no heading), 'miles', 'Limit down', 'Cant' are not used."
    assert unused in read_source(saved(text), Choice()).assumed
    assert not any("not used" in each for each in read_source(saved(CHART), Choice()).assumed)


@pytest.mark.parametrize("heading", ["Gradient (%)", "Gradient (‰)", "Gradient"])
def test_a_gradient_shown_in_per_cent_is_what_it_shows(tmp_path, heading):
    book = openpyxl.Workbook()
    book.create_sheet("Notes")
    for row in (["km", "limit_kmh", heading], [0, 80, 0.015], [6, 80]):
        book.active.append(row)
    book.active["C2"].number_format = "0.0%"
    book.save(tmp_path / "a.xlsx")
    line = read_source(tmp_path / "a.xlsx", Choice())
    assert line.gradients[-1] == (0, pytest.approx(15))
    assert line.assumed[0] == "The sheet 'Notes' is not used."


def test_too_many_rows_are_refused_before_any_is_read(saved, monkeypatch):
    monkeypatch.setattr(chart_columns, "MAX_SEGMENTS", 5)
    with pytest.raises(InputError, match="past the limit of 5 segments"):
        read_layout(saved(CHART.replace("160", "fast")))
