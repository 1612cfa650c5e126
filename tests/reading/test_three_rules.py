"""What the user declares wins, a doubt is a warning, and not knowing the dates is never silent."""

import io
import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.cli import main
from factornb.noting import is_warning

INPUTS = Path(__file__).parent / "inputs"
QUARTERS = pd.date_range("2008", periods=48, freq="QS", name="date", unit="us")
VALUES = np.random.default_rng(0).normal(size=(48, 8)).round(2)
PLAIN = pd.DataFrame(VALUES, columns=["oak", "ash", "elm", "fir", "yew", "box", "bay", "fig"])
DATED = PLAIN.set_axis(QUARTERS)
LONG = DATED.melt(var_name="name", value_name="close", ignore_index=False)
PEOPLE = pd.Index([first + last for first in "ABCDEFGH" for last in "aeiouy"], name="who")


def warnings_of(panel):
    return list(filter(is_warning, panel.attrs["notes"]))


def beside(left, right):
    blank = pd.Series(np.nan, left.index, name=" ")
    return pd.concat([left, blank, right], axis=1).to_csv()


def inserted(frame, place, name, values):
    frame = frame.copy()
    frame.insert(place, name, values)
    return frame


# What the user declares wins

YEARS = range(1950, 1998)
STOCK = PLAIN.assign(stock=YEARS)
TICKERS = PLAIN.rename(columns={"ash": "MO"}).set_axis(pd.Index(YEARS, name="Year"))
PAID = inserted(DATED, 2, "paid", QUARTERS + pd.Timedelta("3D"))
CODES = np.random.default_rng(1).choice(range(500_000, 900_000), 48, replace=False)
DAYS = pd.Index(40_000 + np.random.default_rng(2).integers(1, 60, 48).cumsum(), name="when")
FISCAL = [f"{year}/{(year + 1) % 100}" for year in YEARS]
STYLES = DATED.set_axis(["value", "size", "name", *"abcde"], axis=1)
LONG_STYLES = STYLES.stack().rename_axis(["date", "name"]).to_frame("value").to_csv()
DECLARED = {
    "keep a series that looks like years": (STOCK.to_csv(index=False), {"keep": "stock"}, STOCK),
    "keep a series named like a month": (TICKERS.to_csv(), {"keep": "MO"}, PLAIN),
    "keep a series that stands apart": (
        beside(DATED.iloc[:, :7], DATED[["fig"]]),
        {"keep": "fig"},
        PLAIN,
    ),
    "columns of one block": (
        beside(DATED.iloc[:, :4], DATED.iloc[:, 4:]),
        {"columns": ["yew", "bay"]},
        PLAIN[["yew", "bay"]],
    ),
    "columns of two blocks": (
        beside(DATED.iloc[:, :4], DATED.iloc[:, 4:]),
        {"columns": list(PLAIN)},
        PLAIN,
    ),
    "columns beside codes": (
        PLAIN.set_axis(CODES).to_csv(index_label="firm"),
        {"columns": list(PLAIN)},
        PLAIN,
    ),
    "columns named like years": (
        PLAIN.set_axis(range(2001, 2009), axis=1).set_axis(PEOPLE).to_csv(),
        {"columns": list(range(2001, 2009))},
        PLAIN,
    ),
    "columns named like periods": (
        PLAIN.set_axis(range(1, 9), axis=1).add_prefix("p").set_axis(PEOPLE).to_csv(),
        {"columns": ["p1", "p2"]},
        VALUES[:, :2],
    ),
    "columns before other dates": (PAID.to_csv(), {"columns": ["oak", "ash"]}, VALUES[:, :2]),
    "columns of a long table": (LONG_STYLES, {"columns": ["value", "size"]}, VALUES[:, :2]),
    "exclude a series of a long table": (LONG_STYLES, {"exclude": "value"}, VALUES[:, 1:]),
    "exclude a column of a long table": (
        LONG.assign(open=2 * LONG["close"]).to_csv(),
        {"exclude": "open"},
        PLAIN,
    ),
    "exclude the dates, which still give the order": (
        DATED[::-1].to_csv(),
        {"exclude": "date"},
        PLAIN,
    ),
    "exclude the names of the rows": (
        pd.DataFrame(VALUES, PEOPLE).add_prefix("item").to_csv(),
        {"exclude": "who"},
        PLAIN,
    ),
    "exclude a series that stands apart": (
        beside(DATED.iloc[:, :7], DATED[["fig"]]),
        {"exclude": "fig"},
        VALUES[:, :7],
    ),
    "date_column beside other dates": (PAID.to_csv(), {"date_column": "date"}, PLAIN),
    "date_column of names": (
        pd.DataFrame(VALUES, PEOPLE).add_prefix("item").to_csv(),
        {"date_column": "who"},
        PLAIN,
    ),
    "no dates across": (PLAIN.set_axis(FISCAL).T.to_csv(), {"date_column": "none"}, PLAIN),
    "date_origin of irregular days": (
        PLAIN.set_axis(DAYS)[::-1].to_csv(),
        {"date_column": "when", "date_origin": "excel"},
        DATED,
    ),
    "series_column after the periods": (
        pd.DataFrame(
            {"sweep": np.repeat(range(48), 8), "home": np.tile(range(8), 48), "x": VALUES.ravel()}
        ).to_csv(index=False),
        {"series_column": "home"},
        PLAIN,
    ),
    "delimiter of a file that starts like a web page": (
        DATED.to_csv(index_label="<by quarter>"),
        {"delimiter": ","},
        PLAIN,
    ),
}


@pytest.mark.parametrize("kind", DECLARED)
def test_what_the_user_declares_wins(read, kind):
    text, options, expected = DECLARED[kind]
    panel = read(text, **options)
    np.testing.assert_array_equal(panel, expected)
    if "date_origin" in options:
        assert panel.index[0] == pd.Timestamp("1899-12-30") + pd.Timedelta(days=DAYS[0])


def test_a_series_code_that_is_also_a_year_costs_no_dates(read):
    names = [1951, 1952, *"abcdef"]
    coded = PLAIN.set_axis(names, axis=1).set_axis(pd.Index(YEARS, name="year"))
    panel = read(coded.to_csv(), columns=[1951, 1952])
    np.testing.assert_array_equal(panel, VALUES[:, :2])
    assert list(panel.index.year) == list(YEARS)


# A doubt is a warning


def test_dates_among_the_chosen_columns_are_read_with_a_warning(read):
    panel = read(STOCK.to_csv(index=False), columns=list(STOCK))
    np.testing.assert_array_equal(panel, STOCK)
    assert "'stock' looks like dates" in warnings_of(panel)[0]


def test_a_repeated_survey_in_memory_is_counted_with_a_warning():
    survey = pd.DataFrame({"id": np.repeat(range(24), 2), "time": [1, 2] * 24}).join(PLAIN)
    for result in (fn.estimate(survey, 3), fn.recommend(survey)):
        assert result.T == 48 and any("stacked panel" in note for note in result.notes)
    assert fn.estimate(survey.drop(columns=["id", "time"]), 3).notes == []


def test_a_table_that_is_transposed_on_a_guess_says_so(read):
    text = pd.DataFrame(VALUES, PEOPLE).add_prefix("p").to_csv()
    (doubt,) = warnings_of(read(text))
    assert "layout='columns'" in doubt
    np.testing.assert_array_equal(read(text, layout="columns"), VALUES)
    assert not warnings_of(read(text, layout="rows"))


# Not knowing the dates is never silent


def spelt(form):
    return [form.format(y=d.year, yy=f"{d:%y}", q=d.quarter, i="I" * d.quarter) for d in QUARTERS]


@pytest.mark.parametrize("form", ["{y}T{q}", "{y}-T{q}", "{y} t{q}", "T{q}-{y}", "{q}T{y}"])
def test_quarters_written_with_t(read, form):
    frame = PLAIN.set_axis(pd.Index(spelt(form), name="periodo"))
    long = frame.melt(ignore_index=False)
    for text in (frame[::-1].to_csv(), frame.T.to_csv(), long.to_csv()):
        assert read(text).equals(DATED) and not warnings_of(read(text))
    np.testing.assert_array_equal(fn.prepare(frame.T, start="2009"), VALUES[4:])


MESI = ["gen", "feb", "mar", "apr", "mag", "giu", "lug", "ago", "set", "ott", "nov", "dic"]
UNKNOWN = [
    *map(
        spelt, ["{y}K{q}", "{i} {y}", "{q}. Quartal {y}", "{y}年第{q}季度", "{q}T{yy}", "{i}.{yy}"]
    ),
    sorted(spelt("K{q} {y}")),
    [f"{month}-{year}" for year in range(11, 15) for month in MESI],
    [f"{year % 100:02}/{(year + 1) % 100:02}" for year in range(1980, 2028)],
    [f"Safra {year % 100:02}/{(year + 1) % 100:02}" for year in range(2017, 1969, -1)],
    [f"FY{year % 100:02}" for year in range(1970, 2018)],
    [f"{year}-{year + 1}" for year in YEARS],
    [f"Año {year}" for year in YEARS],
    [f"{2551 + n // 4} ไตรมาส {n % 4 + 1}" for n in range(48)],
]


@pytest.mark.parametrize("names", [list(PLAIN), [f"sector {n}" for n in range(8)]], ids=min)
@pytest.mark.parametrize("labels", UNKNOWN, ids=lambda labels: labels[0])
def test_unknown_periods_across_the_columns_bring_one_warning(read, labels, names):
    across = pd.DataFrame(VALUES.T, names, labels)
    (doubt,) = warnings_of(read(across.to_csv()))
    assert "layout='rows'" in doubt
    np.testing.assert_array_equal(read(across.to_csv(), layout="rows"), VALUES)
    for layout in ("rows", "columns"):
        assert not warnings_of(read(across.to_csv(), layout=layout))

    assert "transpose it with .T" in fn.estimate(across, 3).notes[0]
    assert fn.estimate(across.T, 3).notes == []
    assert not warnings_of(read(across.set_axis(QUARTERS[:8]).to_csv()))


@pytest.mark.parametrize(
    "names",
    [
        "GDP CPI M1 M2 M3 SP500 DGS10 WTI",
        "item1 item2 item3 item4 item5 item6 item7 item8",
        "item11 item12 item13 item14 item15 item16 item17 item18",
        "V98 V99 V100 V101 V102 V103 V104 V105",
        "Q01a Q01b Q02a Q02b Q03a Q03b Q04a Q04b",
        "T1_01 T1_02 T1_03 T1_04 T2_01 T2_02 T2_03 T2_04",
        "T101 T102 T103 T104 T105 T106 T107 T108",
        "1M 3M 6M 1Y 2Y 5Y 10Y 30Y",
        "10-14 15-19 20-24 25-29 30-34 35-39 40-44 45-49",
        "400nm 401nm 402nm 403nm 404nm 405nm 406nm 407nm",
        "gdp2019 cpi2019 pop2019 oil2019 gas2019 tax2019 pay2019 aid2019",
        "10_food 11_drink 12_tobacco 13_cloth 14_wear 15_hides 16_wood 17_paper",
    ],
)
def test_ordinary_names_bring_no_warning(read, names):
    frame = PLAIN.set_axis(names.split(), axis=1)
    panel = read(frame.to_csv(index=False))
    assert panel.equals(frame) and not warnings_of(panel)
    assert fn.estimate(frame, 3).notes == []


@pytest.mark.parametrize("labels", UNKNOWN[:8], ids=lambda labels: labels[0])
def test_a_difference_without_dates_notes_the_order_that_it_assumed(read, labels):
    frame = pd.DataFrame(VALUES, labels).add_prefix("x")
    for panel in (read(frame.to_csv()), frame, VALUES):
        assert (
            "first row was taken as the oldest"
            in fn.prepare(panel, transform="diff").attrs["notes"][-2]
        )
        assert "oldest" not in " ".join(fn.prepare(panel).attrs["notes"])
    assert fn.prepare(DATED, transform="diff").attrs["notes"] == ["Took differences."]


# The sample files, and others of their kinds


@pytest.mark.parametrize(
    ("file", "shape"),
    [
        ("quarters_t_across.csv", (48, 15)),
        ("quarters_t_newest_first.csv", (48, 10)),
    ],
)
def test_the_samples_of_quarters_written_with_t(file, shape):
    panel = fn.read_panel(INPUTS / file)
    assert panel.shape == shape
    assert list(panel.index) == list(pd.date_range("2012", periods=48, freq="QS"))


@pytest.mark.parametrize(
    ("file", "flags", "shape"),
    [
        ("crop_years_across.csv", "--layout rows", (40, 15)),
        ("anio_trimestre.csv", "--date-column none", (48, 8)),
    ],
)
def test_the_advice_works_on_the_command_line(capsys, file, flags, shape):
    command = ["estimate", str(INPUTS / file), "--kmax", "3", "--json"]
    main(command)
    assert f"({flags})" in "".join(capsys.readouterr())
    assert main(command + shlex.split(flags)) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["T"], result["N"]) == shape and not any(map(is_warning, result["notes"]))


COUNTS = (10 * PLAIN + 50).round()
VISITS = np.repeat([31, 7, 52, 18, 90, 44, 63, 25], [3, 9, 4, 8, 6, 5, 2, 11])


@pytest.mark.parametrize("label", ["id", "ID", "subject_id", "personID", "code"])
def test_an_identifier_that_repeats_among_whole_numbers_is_left_out(read, label):
    panel = read(inserted(COUNTS, 0, label, VISITS).to_csv(index=False))
    assert panel.equals(COUNTS) and f"identifiers: {label!r}" in panel.attrs["notes"][1]
    assert "id" not in fn.read_panel(INPUTS / "repeated_id.csv")


@pytest.mark.parametrize("names", ["ID MY TH SG PH VN NO SE", "id my th sg ph vn no se"])
def test_counts_for_indonesia_are_no_identifier(read, names):
    counts = COUNTS.set_axis(names.split(), axis=1)
    assert read(counts.to_csv(index=False)).equals(counts)


@pytest.mark.parametrize("options", [{}, {"layout": "long"}, {"series_column": "name"}])
@pytest.mark.parametrize("levels", [["date", "name"], ["name", "date"]])
def test_merged_cells_are_named_as_the_cause(read, levels, options):
    long = LONG.reset_index().set_index(levels).sort_index()
    long.to_excel(merged := io.BytesIO())
    with pytest.raises(ValueError, match="merged cells.*merge_cells=False"):
        read(merged.getvalue(), **options)
    long.to_excel(unmerged := io.BytesIO(), merge_cells=False)
    assert read(unmerged.getvalue(), **options)[list(DATED)].equals(DATED)


def test_the_sample_of_merged_names():
    with pytest.raises(ValueError, match="merged cells"):
        fn.read_panel(INPUTS / "long_merged_names.xlsx")


@pytest.mark.parametrize("options", [{}, {"layout": "rows"}])
@pytest.mark.parametrize("blank", [",,", ",NA,", ",..,"])
def test_rows_without_values_are_refused(read, blank, options):
    text = (INPUTS / "rows_without_values.csv").read_text().replace(",,", blank)
    with pytest.raises(ValueError, match="have no values"):
        read(text, **options)


def test_a_series_with_fractions_is_not_the_month_of_an_annual_table(tmp_path):
    prices = np.random.default_rng(0).uniform(2, 9, (20, 3)).round(2)
    table = pd.DataFrame(prices, pd.RangeIndex(1990, 2010, name="Year"), ["KO", "MO", "PG"])
    table.to_csv(tmp_path / "prices.csv")
    panel = fn.read_panel(tmp_path / "prices.csv")
    assert np.array_equal(panel, prices) and (panel.index.month == 1).all()
