"""Series as people save them read as the clean table, and faults are named by the file's own cell."""

import csv
import io
import random
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.registry import load_study
from gridgame_gui.formats.tabular import read_table
from gridgame_gui.study.series.checks import horizon_problems
from gridgame_gui.study.series.horizon import find_horizon
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate
from tests.formats.small_files import text_file, workbook_file

BERLIN, HOUR, QUARTER = ZoneInfo("Europe/Berlin"), timedelta(hours=1), timedelta(minutes=15)
STUDY = Study.from_records(
    areas=[{"id": "North"}, {"id": "South"}],
    buses=[{"id": 1, "area": "North", "load_mw": 1}, {"id": 2, "area": "South", "load_mw": 1}],
)
SPRING, AUTUMN = date(2025, 3, 30), date(2025, 10, 26)
IN_BERLIN = STUDY.with_settings(time_zone="Europe/Berlin")


@pytest.fixture
def read(tmp_path):
    """read(rows) imports text, or rows of cells as a CSV file or a workbook."""

    def imported(rows, study=STUDY, form="csv", table="area_load"):
        if form == "xlsx":
            return read_table(workbook_file(tmp_path / "load.xlsx", data=rows), table, study)
        if not isinstance(rows, str):
            csv.writer(text := io.StringIO()).writerows(rows)
            rows = text.getvalue()
        return read_table(text_file(tmp_path / "load.csv", rows), table, study)

    return imported


def cells(imported):
    return list(imported.table.rows)


def notes(imported):
    return " ".join(text for _, text in imported.notes)


def problems(imported, study=STUDY):
    after = study.with_tables(imported.table)
    return list(map(str, validate(after) or horizon_problems(after, ["area_load"])))


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def number(start, step):
    return (start - start.replace(hour=0, minute=0)) // step


def end_label(start, step):
    return "24:00" if (start + step).day != start.day else f"{start + step:%H:%M}"


# fmt: off
TIMES = {
    "iso": (["Timestamp"], lambda t, d: [t.isoformat()]),
    "dotted": (["Zeit"], lambda t, d: [f"{t:%d.%m.%Y %H:%M}"]),
    "short": (["time"], lambda t, d: [f"{t.day}.{t.month}.{t:%y} {t.hour}:{t:%M}"]),
    "day first": (["time"], lambda t, d: [f"{t:%d/%m/%Y %H:%M:%S}"]),
    "month first": (["time"], lambda t, d: [f"{t.month}/{t.day}/{t.year} {t:%I:%M %p}"]),
    "words": (["time"], lambda t, d: [f"{t:%a, %d %b %Y %H:%M}"]),
    "digits": (["time"], lambda t, d: [f"{t:%Y%m%d%H%M}"]),
    "no header": ([None], lambda t, d: [str(t)]),
    "excel date": (["time"], lambda t, d: [t - timedelta(milliseconds=4)]),
    "excel number": (["time"], lambda t, d: [round(serial(t), 5)]),
    "date and clock": (["Date", "Time"], lambda t, d: [t.date(), t.time()]),
    "date and fraction": (["Date", "Time"], lambda t, d: [f"{t:%d.%m.%Y}", serial(t) % 1]),
    "date once": (["Date", "Time"], lambda t, d: [t.date() if t.time() == time() else None, t.time()]),
    "from 1": (["Delivery day", "Period"], lambda t, d: [t.date(), number(t, d) + 1]),
    "from 0": (["Interval", "Date"], lambda t, d: [number(t, d), f"{t:%d.%m.%Y}"]),
    "calendar": (["Year", "Month", "Day", "Period"], lambda t, d: [t.year, t.month, t.day, number(t, d) + 1]),
    "hour and minute": (["Date", "Hour", "Minute"], lambda t, d: [t.date(), t.hour, t.minute]),
    "range": (["MTU"], lambda t, d: [f"{t:%d.%m.%Y %H:%M} - {t + d:%d.%m.%Y %H:%M}"]),
    "short range": (["MTU"], lambda t, d: [f"{t:%Y-%m-%d %H:%M}-{t + d:%H:%M}"]),
    "date and range": (["Date", "MTU"], lambda t, d: [t.date(), f"{t:%H:%M} – {t + d:%H:%M}"]),
    "start and end": (["End", "Start"], lambda t, d: [t + d, t]),
    "from and to": (["Datum", "von", "bis"], lambda t, d: [f"{t:%d.%m.%Y}", t.time(), (t + d).time()]),
    "end column": (["Interval ending"], lambda t, d: [t + d]),
    "24:00": (["time"], lambda t, d: [f"{t:%d.%m.%Y} {end_label(t, d)}"]),
    "date and 24:00": (["date", "time"], lambda t, d: [t.date(), end_label(t, d)]),
    "needless columns": (["Year", "Hour", "time"], lambda t, d: [t.year, t.hour, t]),
}
# fmt: on


@pytest.mark.parametrize("name", TIMES)
@pytest.mark.parametrize(("form", "step"), [("csv", QUARTER), ("xlsx", HOUR)])
def test_every_way_of_writing_the_time_gives_the_same_series(read, name, form, step):
    header, written = TIMES[name]
    starts = [datetime(2025, 2, 12) + row * step for row in range(timedelta(days=2) // step)]
    rows = [[*written(start, step), row + 0.25, -row] for row, start in enumerate(starts)]
    imported = read([[*header, "NORTH (MW)", "south"], *rows], form=form)
    assert imported.table.columns == ("time", "North", "South")
    assert cells(imported) == [
        (f"{start:%Y-%m-%d %H:%M}", row + 0.25, -row) for row, start in enumerate(starts)
    ]
    assert ("end of its interval" in notes(imported)) == (name in ("end column", "24:00", "date and 24:00"))


def test_midnight_written_as_24_among_starts_moves_nothing(read):
    imported = read("time,North\n02.02.2025 24:00,1\n03.02.2025 01:00,2\n")
    assert cells(imported) == [("2025-02-03 00:00", 1), ("2025-02-03 01:00", 2)]


@pytest.mark.parametrize(
    ("header", "count", "second"), [("hour", 24, "01:00"), ("time", 96, "00:15"), ("hour", 96, "01:00")]
)
def test_a_number_alone_falls_on_the_first_period_or_on_a_stated_day(read, header, count, second):
    rows = [[header, "North"], *([row, 5] for row in range(1, count + 1))]
    assert "taken to start on 2025-01-01" in notes(read(rows))
    imported = read(rows, STUDY.with_settings(first_period="2024-06-01 12:00"))
    assert imported.table.values("time")[:2] == ["2024-06-01 00:00", f"2024-06-01 {second}"]


def local_hours(day, step=HOUR):
    """The day before a clock change, that day and the next, each start as an aware time in Berlin."""
    first, last = (datetime.combine(day + timedelta(days=n), time(), BERLIN).astimezone(UTC) for n in (-1, 2))
    return [(first + row * step).astimezone(BERLIN) for row in range((last - first) // step)]


def later(start, step):
    return (start.astimezone(UTC) + step).astimezone(BERLIN)


def elapsed(start, step):
    return (start.astimezone(UTC) - start.replace(hour=0, minute=0, fold=0).astimezone(UTC)) // step


def lettered(start, label):
    return f"{label}{'AB'[start.fold] if (start.month, start.day, start.hour) == (10, 26, 2) else ''}"


def zoned(moment, other):
    return f"{moment:%d/%m/%Y %H:%M:%S}" + (
        f" ({moment:%Z})" if moment.day in (26, 30) and 0 < other.hour < 4 else ""
    )


# fmt: off
CHANGING = {
    "counted": (IN_BERLIN, ["date", "period"], lambda t, d: [t.date(), elapsed(t, d) + 1]),
    "by the clock": (IN_BERLIN, ["date", "period"], lambda t, d: [t.date(), number(t, d) + 1]),
    "2A and 2B": (IN_BERLIN, ["date", "period"], lambda t, d: [t.date(), lettered(t, number(t, d))]),
    "3A and 3B": (IN_BERLIN, ["date", "period"], lambda t, d: [t.date(), lettered(t, number(t, d) + 1)]),
    "2A:00": (IN_BERLIN, ["date", "time"], lambda t, d: [t.date(), f"{lettered(t, t.hour)}:{t:%M}"]),
    "as written": (IN_BERLIN, ["time"], lambda t, d: [f"{t:%d.%m.%Y %H:%M}"]),
    "ends": (IN_BERLIN, ["date", "time"], lambda t, d: [t.date(), end_label(t, later(t, d) - t)]),
    "offsets": (STUDY, ["time"], lambda t, d: [t.isoformat()]),
    "Z": (STUDY, ["time"], lambda t, d: [f"{t.astimezone(UTC):%Y-%m-%dT%H:%MZ}"]),
    "UTC": (IN_BERLIN, ["Time (UTC)"], lambda t, d: [f"{t.astimezone(UTC):%Y-%m-%d %H:%M}"]),
    "zone column": (STUDY, ["time", "Zeitzone"], lambda t, d: [f"{t:%d.%m.%Y %H:%M}", f"{t:%Z}"]),
    "CET all year": (STUDY, ["Time (CET)"], lambda t, d: [f"{t.astimezone(UTC) + HOUR:%d.%m.%Y %H:%M}"]),
    "older ENTSO-E": (STUDY, ["MTU"], lambda t, d: [f"{t:%d.%m.%Y %H:%M} - {t + d:%d.%m.%Y %H:%M} (CET)"]),
    "ENTSO-E": (STUDY, ["MTU (CET/CEST)"], lambda t, d: [f"{t:%d.%m.%Y %H:%M} - {later(t, d):%H:%M}"]),
    "newer ENTSO-E": (STUDY, ["MTU (CET/CEST)"], lambda t, d: [f"{zoned(t, t)} - {zoned(later(t, d), t)}"]),
}
# fmt: on


@pytest.mark.parametrize("name", CHANGING)
@pytest.mark.parametrize(("day", "step"), [(SPRING, HOUR), (AUTUMN, HOUR), (AUTUMN, QUARTER)])
def test_days_of_23_and_25_hours(read, name, step, day):
    study, header, written = CHANGING[name]
    starts = local_hours(day, step)
    rows = [[*written(start, step), row * (step / HOUR)] for row, start in enumerate(starts)]
    imported = read([[*header, "North (MWh)"], *rows], study)
    after = study.with_tables(imported.table).with_settings(period_hours=step / HOUR)
    assert problems(imported, after) == []
    horizon = find_horizon(after, ["area_load"])
    assert horizon.starts.tolist() == [start.astimezone(UTC).replace(tzinfo=None) for start in starts]
    assert horizon.means(imported.table)[:, 0].tolist() == list(range(len(starts)))


@pytest.mark.parametrize(("day", "hours", "cell"), [(SPRING, 23, "B48"), (AUTUMN, 25, "B50")])
def test_a_counted_clock_change_without_a_zone_asks_for_one(read, day, hours, cell):
    rows = [[start.date(), elapsed(start, HOUR) + 1, 1] for start in local_hours(day)]
    with pytest.raises(InputError, match=f"cell {cell}: this day has (only )?{hours} hours.*time_zone"):
        read([["date", "hour", "North"], *rows])


def test_an_entsoe_export_with_its_blank_skipped_hour_and_two_resolutions(read):
    imported = read(
        '"Time (CET/CEST)","Actual Total Load [MW] - BZN|North"\n'
        '"30.03.2025 01:00 - 30.03.2025 02:00","10"\n"30.03.2025 02:00 - 30.03.2025 03:00",""\n'
        '"30.03.2025 03:00 - 30.03.2025 03:30","20"\n"30.03.2025 03:30 - 30.03.2025 04:00","n/e"\n'
    )
    assert cells(imported) == [
        *(("2025-03-30 01:00+01:00", 10), ("2025-03-30 01:30+01:00", 10)),
        *(("2025-03-30 03:00+02:00", 20), ("2025-03-30 03:30+02:00", None)),
    ]
    assert problems(imported)[0].startswith(
        "load.csv, cell B5 (2025-03-30 03:30+02:00, North): There is a gap"
    )


def test_ranges_that_stand_apart_are_not_held_until_the_next(read):
    imported = read("date,MTU,North\n" + "".join(f"2025-02-03,{h}:00 - {h}:15,1\n" for h in (10, 11, 12)))
    horizon = find_horizon(STUDY.with_tables(imported.table).with_settings(period_hours=0.25), ["area_load"])
    assert horizon.clock.texts(horizon.starts) == [f"2025-02-03 {hour}:00" for hour in (10, 11, 12)]


def test_what_follows_a_dash_is_an_offset_or_an_end(read):
    def times(*clocks):
        return read([["time", "North"], *([f"2025-11-02 {clock}", 1] for clock in clocks)]).table.values(
            "time"
        )

    assert times("01:00-04:00", "01:00-05:00") == ["2025-11-02 01:00-04:00", "2025-11-02 01:00-05:00"]
    assert (
        times("04:00-05:00", "05:00-06:00")
        == times("04:00 - 04:59", "05:00 - 05:59")
        == ["2025-11-02 04:00", "2025-11-02 05:00"]
    )


def test_whole_days_that_run_up_to_midnight_may_be_ends(read):
    rows = [[datetime(2025, 2, 3) + hour * HOUR, 1] for hour in range(1, 25)]
    assert "If they are ends" in notes(read([["Timestamp", "North"], [None, "-"], *rows]))


def test_dates_that_a_spreadsheet_converted_only_in_part_are_refused(read):
    with pytest.raises(InputError, match=r"cell A3: '13/01/2025' is text among real dates"):
        read([["time", "North"], [date(2025, 12, 1), 1], ["13/01/2025", 1]], form="xlsx")


def test_an_unknown_zone_is_asked_about(read):
    with pytest.raises(InputError, match=r"zone IST.*time_zone"):
        read("Time (IST),North\n2025-02-03 17:00,1\n")


@pytest.mark.parametrize(
    "label", [lambda h: h + 1, lambda h: f"H{h + 1}", lambda h: time(h), lambda h: f"{h:02}-{h + 1:02}"]
)
@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_row_a_day(read, label, form):
    hours, days = range(24), (date(2025, 2, 3), date(2025, 2, 4))
    expected = [(f"{day} {hour:02}:00", day.day * 100 + hour) for day in days for hour in hours]
    lone = [[day, *(1000 * (day.day * 100 + hour) for hour in hours), 0] for day in days]
    assert (
        cells(read([["Load of south (kW)"], ["Date", *map(label, hours), "Total"], *lone], form=form))
        == expected
    )
    named = [
        [day, area, *(sign * (day.day * 100 + hour) for hour in hours)]
        for area, sign in (("North", 1), ("South", -1))
        for day in days
    ]
    imported = read([["Date", "Area", *map(label, hours)], *named], form=form)
    assert cells(imported) == [(start, value, -value) for start, value in expected]
    with pytest.raises(InputError, match="does not say whose series"):
        read([["Date", *map(label, hours), "Total"], *lone], form=form)


def test_a_row_a_day_with_a_column_for_the_extra_hour(read):
    header = ["Date", "Area", 1, 2, "3A", "3B", *range(4, 25)]
    rows = [["25.10.2025", "North", 0, 1, 2, None, *range(3, 24)], ["26.10.2025", "North", *range(24, 49)]]
    imported = read([header, *rows], IN_BERLIN)
    assert imported.table.values("North") == list(range(49))
    assert imported.table.values("time")[26:28] == ["2025-10-26 02:00+02:00", "2025-10-26 02:00+01:00"]
    rows[1][6] = "x"
    assert problems(read([header, *rows], IN_BERLIN))[0].startswith(
        "load.csv, cell G3 (2025-10-26 03:00, North)"
    )


def test_buses_that_are_numbered_like_hours_stay_buses(read):
    study = Study.from_records(buses=[{"id": bus} for bus in range(1, 25)])
    imported = read([["date", *range(1, 25)], ["2025-02-03", *range(24)]], study, table="bus_load")
    assert cells(imported) == [("2025-02-03 00:00", *range(24))]


def test_a_long_table_in_any_order(read):
    rows = [
        [f"2025-02-03 {hour:02}:00", area, hour + shift]
        for hour in range(5)
        for area, shift in (("North", 0), ("south", 10))
    ]
    random.Random(1).shuffle(rows)
    table = read([["time", "name", "value"], *rows]).table
    assert (table.values("North"), table.values("South")) == ([0, 1, 2, 3, 4], [10, 11, 12, 13, 14])


def test_units_by_header_row_column_and_cell(read):
    assert cells(
        read("time,North [kW],South_GW\n2025-02-03 17:00,59.1,2\n2025-02-03 17:15,3 MW,1 kWh\n")
    ) == [
        ("2025-02-03 17:00", 0.0591, 2000),
        ("2025-02-03 17:15", 3, 0.004),
    ]
    imported = read("time;North\nCET;kWh\n2025-02-03 17:00;1.500,5\n2025-02-03 17:30;500\n")
    assert imported.table.values("North") == [3.001, 1] and "30 minutes" in notes(imported)
    long = "time,area,value,unit\n2025-02-03,North,48,MWh\n2025-02-04,North,1000,kW\n"
    assert read(long).table.values("North") == [2, 1]
    with pytest.raises(InputError, match=r"column B: 'North \(€\)' has a unit that does not fit"):
        read("time,North (€)\n2025-02-03 17:00,1\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Title\ntime,North\n{0},1\n{1},N/A\n{2},1", "cell B4 (2025-02-03 01:00, North): There is a gap"),
        ("time,North\n{0},1\n{1},1\n{3},1", "cell A4 (2025-02-03 03:00, time): There is a gap before"),
        (
            "time,North\n{0},1\n{1},1\n{1},2",
            "cell A4 (2025-02-03 01:00, time): The time 2025-02-03 01:00 is rep",
        ),
        ("x,time,Nroth\n,{0},1", "column Nroth (cell C1): 'Nroth' is not in the areas table. Did you mean"),
        ("time,North\n{0},1\n{1},1O", "cell B3 (2025-02-03 01:00, North): '1O' is not a number"),
        ("time;North\n{0};1.234", "cell B2 (2025-02-03 00:00, North): '1.234' could mean"),
        (
            "time,North\n{0},1\n30.02.2025 01:00,1",
            "cell A3 (30.02.2025 01:00, time): '30.02.2025 01:00' is not",
        ),
        ("time,North\n{0},1\n{1}:30,1", "cell A3 (2025-02-03 01:00:30, time)"),
        (
            "date,hour,North\n2025-02-03,1,1\n2025-02-03,x,1",
            "cell B3 (2025-02-03 x, time): 'x' is not a time",
        ),
        ("date,hour,North\n2025-02-03,1,1\n2025-02-03,,1", "cell B3 (2025-02-03, time): A value is needed"),
        ("time,name,value\n{0},North,1\n{0},East,1", "column East (cell B3)"),
        (
            "time,name,value\n{0},North,1\n{1},North,1\n{0},North,2",
            "cell A4 (2025-02-03 00:00, time): The time",
        ),
        (
            "time,name,value\n{0},North,1\n{0},South,x",
            "cell C3 (2025-02-03 00:00, South): 'x' is not a number",
        ),
    ],
)
def test_a_fault_is_named_by_its_own_cell(read, text, expected):
    imported = read(text.format(*(f"2025-02-03 {hour:02}:00" for hour in range(4))))
    assert problems(imported)[0].startswith(f"load.csv, {expected}")


def test_day_and_month_are_never_guessed(tmp_path):
    path = text_file(tmp_path / "area_load.csv", "time,North\n02/02/2025 23:00,1\n03/02/2025 00:00,2\n")
    with pytest.raises(InputError, match=r"area_load.csv, cell A3: in '03/02/2025 00:00'.*--dates day-first"):
        load_study(tmp_path)
    for order, day in (("day-first", "2025-02-03"), ("month-first", "2025-03-02")):
        assert (
            load_study(tmp_path, ImportOptions(date_order=order)).table("area_load").cell(1, "time")[:10]
            == day
        )
    text_file(path, "time,North\n13/02/2025,1\n02/14/2025,2\n")
    with pytest.raises(InputError, match=r"cell A3.*the other way round.*cell A2"):
        load_study(tmp_path)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        (["Delivery start", "Delivery end"], [datetime(2025, 2, 13, 23), datetime(2025, 2, 14)]),
        (["start", "end"], ["13/02/2025 23:00", "13/02/2025 24:00"]),
        (["Delivery period"], ["13.02.2025 23:00 - 14.02.2025 00:00"]),
        (["Date", "MTU"], [date(2025, 2, 13), "23:00 - 00:00"]),
        (["Date", "From", "To"], [date(2025, 2, 13), time(23), timedelta(days=1)]),
        (["Delivery day", "Hour"], ["13.02.2025", 24]),
    ],
)
def test_bids_read_the_same_times(read, header, times):
    rows = [["id", "bus", "price", *header], ["a", 1, 5, *times], ["b", 1, 5]]
    table = read(rows, form="xlsx", table="flex_bids").table
    assert (table.values("start"), table.values("end")) == (
        ["2025-02-13 23:00", None],
        ["2025-02-14 00:00", None],
    )


def test_when_a_bid_was_placed_is_not_when_it_delivers(read):
    imported = read("id,Date,Timestamp,Hours\na,2025-02-01,2025-02-01 09:13:27,2\n", table="flex_bids")
    assert imported.table.values("start") == [None] and "Date, Timestamp and Hours" in notes(imported)


def test_settings_read_the_same_times(read):
    rows = [["key", "value"], ["first_period", "2/3/2025 5:00 PM"], ["last_period", "2/13/2025 24:00"]]
    assert read(rows, table="settings").table.values("value") == ["2025-02-03 17:00", "2025-02-13"]


def test_times_in_scenarios_set_the_periods_and_their_length(tmp_path):
    rows = "".join(f"{name},0.5,03.02.2025 {at},1\n" for name in "ab" for at in ("17:30", "17:00", "18:00"))
    text_file(tmp_path / "wind_scenarios.csv", f"id,probability,time,W\n{rows}")
    text_file(tmp_path / "load_scenarios.csv", f"id,probability,period,C\n{rows}")
    study = load_study(tmp_path)
    assert study.setting("period_hours") == 0.5
    assert (
        study.table("wind_scenarios").values("period")
        == study.table("load_scenarios").values("period")
        == [2, 1, 3] * 2
    )
    text_file(tmp_path / "load_scenarios.csv", f"id,probability,period,C\n{rows.replace('03.02', '04.02')}")
    with pytest.raises(InputError, match=r"same periods.*2025-02-03 17:00.*2025-02-04 17:00"):
        load_study(tmp_path)
