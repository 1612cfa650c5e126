"""What the reader must not make up: labels, periods and series. Names and numbers are made up."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import factornb as fn

INPUTS = Path(__file__).parent / "inputs"
MONTHS = pd.date_range("2001", periods=30, freq="MS")


def numbers(n_rows, n_columns):
    return np.random.default_rng(0).normal(size=(n_rows, n_columns)).round(3)


def saved(rows, form):
    width = max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in rows]
    frame = pd.DataFrame(padded, dtype=object).replace("", None)
    if "turned" in form:
        frame = frame.T
    if "xlsx" not in form:
        return frame.to_csv(header=False, index=False)
    frame.to_excel(buffer := io.BytesIO(), header=False, index=False)
    return buffer.getvalue()


def rows_of(frame):
    return [list(frame), *frame.astype(object).to_numpy().tolist()]


def under(*header):
    """Return monthly rows under header rows that are written as "North,,South,"."""
    head = [["", *line.split(",")] for line in header]
    values = numbers(len(MONTHS), len(head[0]) - 1)
    body = [[f"{month:%Y-%m-%d}", *row] for month, row in zip(MONTHS, values.tolist(), strict=True)]
    return head + body, values


def said(panel):
    return " ".join(panel.attrs["notes"])


def sample(name):
    return (INPUTS / name).read_bytes()


# Blank labels

FORMS = ["csv", "xlsx", "csv turned", "xlsx turned"]
NAMED = {
    "a province first": (
        ["North,South,,,Isle,", "Bor,Bor,Ces,Dor,Elb,Elb"],
        "North Bor,South Bor,Ces,Dor,Isle Elb,Elb",
    ),
    "the mainland before its isles": (
        [",Isle,,,Cape,", "Bor,Bor,Ces,Dor,Dor,Elb"],
        "Bor,Isle Bor,Ces,Dor,Cape Dor,Elb",
    ),
    "one country with no province": ([",North,South", "Arl,Bor,Bor"], "Arl,North Bor,South Bor"),
    "provinces, for each of two measures": (
        ["N,,S,,N,,S,", "A,B,C,D,A,B,C,D", "x,x,x,x,y,y,y,y"],
        "N A x,B x,S C x,D x,N A y,B y,S C y,D y",
    ),
    "latitudes": (
        ["1.5,-2.25,30.1,8.75", ",North,South,", "Arl,Bor,Bor,Ces"],
        "Arl,North Bor,South Bor,Ces",
    ),
    "latitudes, and a name twice": (
        ["Arl,Bor,Bor,Ces", "1.5,-2.25,30.1,8.75"],
        "Arl,Bor,Bor (2),Ces",
    ),
    "codes, and a name twice": (["Oak,Ash,Ash,Elm", "107,593,436,788"], "107,593,436,788"),
    "wrapped": (
        ["Share,,Long,Real,Real", "Price,Dividend,Rate,Price,Dividend"],
        "Share Price,Dividend,Long Rate,Real Price,Real Dividend",
    ),
    "wrapped, every other name": (
        ["Share,,Long,,Real,", "Price,Yield,Rate,Wage,Price,Rent"],
        "Share Price,Yield,Long Rate,Wage,Real Price,Rent",
    ),
    "groups": (["North,,South,", "oats,rye,oats,rye"], "North oats,North rye,South oats,South rye"),
    "groups that differ": (
        ["In,,,Out,", "oats,rye,hay,oats,peas"],
        "In oats,In rye,In hay,Out oats,Out peas",
    ),
    "series outside the groups": (
        [",In,,Out,,Rain", "Sun,oats,rye,oats,rye,"],
        "Sun,In oats,In rye,Out oats,Out rye,Rain",
    ),
    "groups that share one name": (
        ["In,,,Out,,,Up,", "oats,rye,other,beef,pork,other,cod,eel"],
        "In oats,In rye,In other,Out beef,Out pork,Out other,Up cod,Up eel",
    ),
    "groups in groups that are written out": (
        ["A,A,A,B,B,B", "In,,Out,In,,Out", "x,y,z,x,y,z"],
        "A In x,A In y,A Out z,B In x,B In y,B Out z",
    ),
    "a group under two headings": (
        ["A,,B,,,", "In,,In,,Out,", "x,y,x,y,z,w"],
        "A In x,A In y,B In x,B In y,B Out z,B Out w",
    ),
    "groups of groups": (
        ["A,,,,B,,,", "In,,Out,,In,,Out,", "x,y,x,y,x,y,x,y"],
        "A In x,A In y,A Out x,A Out y,B In x,B In y,B Out x,B Out y",
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", NAMED)
def test_a_label_spreads_only_over_a_group(read, kind, form):
    header, names = NAMED[kind]
    rows, values = under(*header)
    panel = read(saved(rows, form))
    assert list(panel) == names.split(",")
    np.testing.assert_array_equal(panel, values)


@pytest.mark.parametrize("form", ["csv", "csv turned"])
@pytest.mark.parametrize(
    "header",
    [
        ["Rates,,Pay,Prices,,", "bill,bond,wage,food,fuel,rent"],
        ["Rates,Pay,Jobs,Prices,,", "bill,wage,hires,food,fuel,rent"],
        [",Rates,,Prices,,", "Total,bill,bond,food,fuel,rent"],
        ["bill,bond,wage,food,fuel,rent", "Rates,,Pay,Prices,,"],
        ["US,,,UK,,", "Rates,,Pay,Prices,,", "bill,bond,wage,food,fuel,rent"],
    ],
)
def test_field_keeps_all_that_stands_under_a_heading(read, header, form):
    rows, values = under(*header)
    panel = read(saved(rows, form), field="Prices")
    assert list(panel) == ["food", "fuel", "rent"]
    assert "Took 'Prices' to apply also to the blank labels" in said(panel)
    np.testing.assert_array_equal(panel, values[:, 3:])


@pytest.mark.parametrize(
    ("file", "field", "shape", "second"),
    [
        ("country_sector_industry.xlsx", None, (40, 60), "Land A Farming beef"),
        ("country_sector_industry.xlsx", "Farming", (40, 36), "Land A beef"),
        ("group_twice.csv", "Grain", (20, 6), "rye"),
        ("region_once.csv", "Coast", (20, 4), "Lowdale"),
    ],
)
def test_a_group_label_that_is_written_once(read, file, field, shape, second):
    panel = read(sample(file), field=field)
    assert (panel.shape, panel.columns[1]) == (shape, second)
    assert "Warning" not in said(panel)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("provinces", [",North,,,North,", "Isle,North,,Cape,North,Isle"])
def test_field_keeps_no_neighbour_and_says_so(read, provinces, form):
    ungrouped, _ = under(provinces, "Arl,Bor,Ces,Dor,Elb,Fen")
    panel = read(saved(ungrouped, form), field="North")
    assert list(panel) == ["Bor", "Elb"]
    assert "Warning: the label 'North' is followed by blank labels" in said(panel)


@pytest.mark.parametrize(
    "header",
    [
        ["North,,,,,", "Arl,Bor,Ces,Dor,Elb,Fen"],
        [",North,,,South,", "Arl,Bor,Ces,Dor,Elb,Fen"],
        ["South,North,,,,", "Bor,Bor,Ces,Dor,Elb,Fen", "1.5,2.5,3.5,4.5,5.5,6.5"],
    ],
)
def test_a_province_heads_no_other_countries(read, header):
    rows, _ = under(*header)
    with pytest.raises(ValueError, match="Kept the 1 series labelled 'North'"):
        read(saved(rows, "csv turned"), field="North")


def test_a_province_is_one_series(read):
    with pytest.raises(ValueError, match="Kept the 1 series labelled 'South'"):
        read(sample("blank_province.csv"), field="South")


@pytest.mark.parametrize("options", [{}, {"series_column": ["Province", "Country"]}])
def test_blank_provinces_in_a_long_file(read, options):
    wide = pd.read_csv(INPUTS / "latitude_as_name.csv")
    long = wide.melt(["Province", "Country", "Lat", "Lon"], var_name="date")
    expected = read(sample("blank_province.csv"))
    pd.testing.assert_frame_equal(read(long.to_csv(index=False), **options), expected)


# Moments, not periods

ANSWERS = pd.DataFrame(np.random.default_rng(1).integers(1, 6, (80, 8))).add_prefix("Q")


def stamps(unit, span):
    offsets = np.sort(np.random.default_rng(2).integers(span, size=len(ANSWERS)))
    return pd.Timestamp("2023-05-14") + pd.to_timedelta(offsets, unit=unit)


STAMPS = {
    "to the second": stamps("s", 900_000),
    "to the minute": stamps("min", 600),
    "a class at once": stamps("min", 12),
    "two a minute": stamps("min", 45),
    "by the day": stamps("D", 14),
    "scattered days": stamps("D", 900),
    "clocks go back": pd.date_range("2023-10-29", periods=79, freq="h").insert(
        2, "2023-10-29 02:00"
    ),
}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("extras", ["none", "traits", "more stamps"])
@pytest.mark.parametrize("kind", STAMPS)
def test_every_observation_is_one_row(read, kind, extras, form):
    rng = np.random.default_rng(3)
    survey = ANSWERS.copy()
    survey.insert(0, "Timestamp", STAMPS[kind])
    if extras == "traits":
        survey = survey.assign(sex=rng.choice(["f", "m"], 80), age=rng.integers(18, 50, 80))
    if extras == "more stamps":
        survey.insert(5, "Saved", STAMPS[kind] + pd.to_timedelta(rng.integers(900, size=80), "s"))
    panel = read(saved(rows_of(survey), form))
    assert len(panel) == 80 and "observation" in said(panel)
    assert sorted(panel[list(ANSWERS)].to_numpy().tolist()) == sorted(ANSWERS.to_numpy().tolist())


def test_two_people_may_answer_alike_in_one_minute(read):
    survey = ANSWERS.set_axis(STAMPS["to the second"])
    assert len(read(survey.iloc[[0, *range(80)]].to_csv())) == 81


@pytest.mark.parametrize("file", ["survey_same_minute.csv", "survey_three_headers.csv"])
def test_surveys_keep_their_rows_through_the_analysis(read, file):
    panel = read(sample(file))
    assert list(panel)[-12:] == [f"Q1_{item}" for item in range(1, 13)]
    assert len(panel) == 60 and not panel.isna().any(axis=None)
    panel.iloc[::2, :6] = panel.iloc[1::2, 6:] = np.nan  # as if each saw half of the questions
    assert len(fn.prepare(panel)) == fn.recommend(panel).T == 60
    assert fn.estimate(panel, 3, missing="mean").T == 60


def test_a_missing_stamp_costs_no_observation(follow):
    stamped = ANSWERS.set_axis(STAMPS["to the second"].where(np.arange(80) != 9))
    ((_, panel),) = follow(stamped.to_csv(index_label="Timestamp"))
    np.testing.assert_array_equal(panel, ANSWERS)


def stamped_twice(started, saved_at, names=("started", "saved")):
    survey = ANSWERS.copy()
    survey.insert(0, names[0], started)
    survey.insert(5, names[1], saved_at, allow_duplicates=True)
    return rows_of(survey)


STARTED = STAMPS["to the second"]
SAVED = STARTED + pd.Timedelta("7min")
TWICE = stamped_twice(STARTED, SAVED)
STAMPED_TWICE = {
    "some stamps lost": stamped_twice(
        STARTED.where(np.arange(80) != 9), SAVED.where(SAVED.day > 14)
    ),
    "one name for both": stamped_twice(STARTED, SAVED, ("Timestamp", "Timestamp")),
    "appointments": stamped_twice(pd.date_range("2023-05-14", periods=80, freq="15min"), SAVED),
    "a row of types": [TWICE[0], ["Date", *["Scale"] * 4] * 2, *TWICE[1:]],
}


@pytest.mark.parametrize("kind", STAMPED_TWICE)
def test_moments_are_never_aligned_into_more_rows(follow, kind):
    ((_, panel),) = follow(saved(STAMPED_TWICE[kind], "csv"))
    np.testing.assert_array_equal(panel, ANSWERS)
    assert list(panel) == list(ANSWERS)


def test_series_read_together_at_irregular_moments_are_still_long(read):
    wide = ANSWERS.set_axis(STAMPS["to the second"]).rename_axis(index="time", columns="sensor")
    long = wide.stack().rename("value").reset_index().assign(volts=numbers(640, 1))
    np.testing.assert_array_equal(read(long.to_csv(index=False)), wide)


def test_a_month_given_twice_is_refused_with_safe_advice(read, follow):
    text = pd.DataFrame(numbers(60, 4), MONTHS.repeat(2), list("abcd")).to_csv()
    with pytest.raises(ValueError, match="repeats the period") as refusal:
        read(text)
    assert "remove" not in str(refusal.value).lower()
    ((_, panel),) = follow(text)
    np.testing.assert_array_equal(panel, numbers(60, 4))


def test_a_survey_by_year_is_not_called_long(read, follow):
    text = ANSWERS.assign(year=np.repeat(range(2017, 2021), 20), sex=["f", "m"] * 40).to_csv(
        index=False
    )
    with pytest.raises(ValueError, match="each row is an observation"):
        read(text)
    ((_, panel),) = follow(text)
    np.testing.assert_array_equal(panel, ANSWERS)


def test_a_long_file_that_was_pasted_twice_is_still_long(read):
    long = pd.DataFrame(numbers(90, 4), columns=["open", "high", "low", "close"])
    long = long.assign(date=DAYS[:30].repeat(3), name=["oak", "ash", "elm"] * 30)
    with pytest.raises(ValueError, match="The layout is long.*value_column='close'"):
        read(pd.concat([long, long]).to_csv(index=False))


def test_seconds_since_1970_are_no_series(read):
    seconds = STAMPS["to the second"].as_unit("s").astype(int)
    panel = read(ANSWERS.set_axis(seconds).to_csv(index_label="Timestamp"))
    assert list(panel) == list(ANSWERS) and "of dates: 'Timestamp'" in said(panel)


def test_a_note_calls_a_column_by_its_name_and_not_its_code(read):
    assert "'EndDate', 'RecordedDate'" in said(read(sample("survey_three_headers.csv")))


# Not a series

DAYS = pd.date_range("1998-11-20", periods=500)
SPLIT = {
    "yy mm dd": (DAYS, {"YY": "%y", "MM": "%m", "DD": "%d"}),
    "day first": (DAYS, {"dia": "%d", "mes": "%m", "ano": "%Y"}),
    "month first": (DAYS[DAYS.day_of_week < 5], {"Mo": "%m", "Da": "%d", "Yr": "%y"}),
    "one year": (DAYS[50:200], {"Year": "%Y", "Mo": "%m", "Dy": "%d"}),
    "a known month and an unknown day": (DAYS, {"Year": "%Y", "Month": "%m", "Dy": "%d"}),
    "months": (pd.date_range("1997", periods=70, freq="MS"), {"yr": "%y", "mth": "%m"}),
    "months of full years": (MONTHS, {"annee": "%Y", "mois": "%m"}),
    "beside the date": (DAYS, {"date": "%Y-%m-%d", "mes": "%m", "dow": "%u", "doy": "%j"}),
}


@pytest.mark.parametrize("form", ["csv", "xlsx", "no header"])
@pytest.mark.parametrize("kind", SPLIT)
def test_parts_of_a_date_are_no_series(read, kind, form):
    dates, parts = SPLIT[kind]
    values = numbers(len(dates), 4)
    frame = pd.DataFrame({name: dates.strftime(code) for name, code in parts.items()})
    frame = frame.map(lambda cell: int(cell) if cell.isdecimal() else cell)
    rows = rows_of(frame.join(pd.DataFrame(values, columns=list("ABCD"))))
    panel = read(saved(rows[1:] if form == "no header" else rows, form))
    np.testing.assert_array_equal(panel, values)
    if (kind, form) != ("months", "no header"):  # these might be subjects and trials
        assert list(panel.index) == list(dates)


HOURS = pd.date_range("2003-01-30", periods=300, freq="h")
CLOCK_PARTS = {"YY": "%Y", "MM": "%m", "DD": "%d", "hh": "%H"}
UNDATED = {
    "weeks": (DAYS[::7], {"year": "%G", "week": "%V"}),
    "days of the year": (DAYS, {"YEAR": "%Y", "DOY": "%j"}),
    "months in words": (MONTHS, {"Yr": "%y", "Mth": "%b"}),
    "hours": (HOURS, CLOCK_PARTS),
    "minutes": (pd.date_range("2003-01-31", periods=400, freq="10min"), CLOCK_PARTS | {"mm": "%M"}),
    "two months": (DAYS[:40], {"Mo": "%m", "Dy": "%d"}),
    "scattered days": (DAYS[np.cumsum([2, 9, 13] * 20)], {"Y": "%Y", "M": "%m", "D": "%d"}),
}


@pytest.mark.parametrize("kind", UNDATED)
def test_parts_that_make_no_date_are_left_out_by_name(read, kind):
    dates, parts = UNDATED[kind]
    values = numbers(len(dates), 4)
    frame = pd.DataFrame(
        {name: dates.strftime(code).str.lstrip("0") for name, code in parts.items()}
    )
    frame = frame.replace("", "0").join(pd.DataFrame(values).add_prefix("s"))
    panel = read(frame.to_csv(index=False))
    np.testing.assert_array_equal(panel, values)
    assert all(repr(name) in said(panel) for name in parts)


def test_twelve_firms_a_year_are_no_months(read):
    index = pd.MultiIndex.from_product([range(1990, 2020), range(1, 13)], names=["year", "firm"])
    panel = read(pd.DataFrame({"sales": numbers(360, 1)[:, 0]}, index).to_csv())
    np.testing.assert_array_equal(panel, numbers(30, 12))


def test_counts_may_be_called_like_parts_of_a_date(read):
    counts = pd.DataFrame(np.random.default_rng(0).poisson(9, (60, 4)), columns=list("ymdq"))
    np.testing.assert_array_equal(read(counts.to_csv(index=False)), counts)


def test_months_and_days_without_a_year_are_left_out(read):
    frame = pd.DataFrame({"Mo": DAYS.month, "Dy": DAYS.day}).join(
        ANSWERS.sample(500, replace=True, random_state=0, ignore_index=True)
    )
    panel = read(frame.to_csv(index=False))
    assert list(panel) == list(ANSWERS) and "'Mo'" in said(panel) and "'Dy'" in said(panel)


def test_subjects_and_trials_are_no_dates(read):
    frame = ANSWERS[:72].set_axis(pd.MultiIndex.from_product([range(1, 7), range(1, 13)]))
    panel = read(frame.to_csv(index_label=["subject", "trial"]))
    assert list(panel) == list(ANSWERS) and isinstance(panel.index, pd.RangeIndex)
    assert "Warning: each row pairs a value of 'subject'" in said(panel)


def stacked(unit="id", period="t", periods=range(1, 11), n_measures=1):
    index = pd.MultiIndex.from_product([[1, 3, 4, 7, 8, 12], periods], names=[unit, period])
    return pd.DataFrame(numbers(len(index), n_measures), index).add_prefix("x").reset_index()


STACKED = {
    "by unit": stacked(),
    "by period": stacked().sort_values(["t", "id"]),
    "shuffled": stacked().sample(frac=1, random_state=0),
    "a line twice": stacked().iloc[[0, *range(60)]],
    "keys last": stacked()[["x0", "t", "id"]],
    "under other labels": stacked("household", "sweep"),
    "named units": stacked("household", "wave").assign(household=np.repeat(list("abcdef"), 10)),
    "into a new century": stacked("state", "yr", [*range(95, 100), *range(5)]),
}


@pytest.mark.parametrize("kind", STACKED)
def test_a_stacked_panel_of_small_numbers_is_pivoted_on_request(read, kind):
    panel = read(STACKED[kind].to_csv(index=False), layout="long")
    assert sorted(panel.T.to_numpy().tolist()) == sorted(numbers(6, 10).tolist())


@pytest.mark.parametrize("kind", STACKED)
def test_a_stacked_panel_of_small_numbers_brings_a_warning(read, kind):
    frame = STACKED[kind].assign(x1=numbers(len(STACKED[kind]), 1), x2=lambda f: f["x1"] ** 2)
    panel = read(frame.to_csv(index=False))
    assert len(panel) == len(frame)
    assert "stacked panel" in said(panel) and "layout='long'" in said(panel)


def test_a_stacked_panel_of_one_variable_is_told_how_to_get_its_series(follow):
    found = {
        options.get("layout"): panel for options, panel in follow(stacked().to_csv(index=False))
    }
    np.testing.assert_array_equal(found["long"].T, numbers(6, 10))


def test_the_advice_on_the_sample_of_a_stacked_panel(read):
    content = sample("stacked_short_years.csv")
    assert "layout='long'" in said(read(content))
    assert read(content).shape == read(content, layout="columns").shape == (240, 4)
    assert read(content, layout="long", value_column="Usage").shape == (20, 12)


def test_a_stacked_panel_of_short_spells_brings_a_warning(read):
    spells = stacked(n_measures=5).assign(
        t=np.arange(60) % 10 + np.repeat([0, 0, 9, 9, 18, 18], 10)
    )
    assert "stacked panel" in said(read(spells.to_csv(index=False)))


def test_years_and_their_seasons_are_no_stacked_panel(read):
    index = pd.MultiIndex.from_product([range(71, 86), range(1, 5)], names=["Year", "Season"])
    panel = read(pd.DataFrame(numbers(60, 3), index, list("abc")).to_csv())
    assert list(panel) == list("abc") and "stacked" not in said(panel)


def test_months_beside_a_slowly_rising_series_are_no_stacked_panel(read):
    frame = pd.DataFrame({"month": MONTHS.month, "shops": np.repeat([2, 3, 5, 8], [7, 6, 9, 8])})
    panel = read(frame.assign(sales=numbers(30, 1)).to_csv(index=False))
    assert list(panel) == ["shops", "sales"] and "stacked" not in said(panel)


def test_many_series_in_a_few_sessions_are_read_with_a_warning(read):
    frame = stacked("session", n_measures=30)
    panel = read(frame.assign(session=np.repeat(range(6), 10)).to_csv(index=False))
    np.testing.assert_array_equal(panel, numbers(60, 30))
    assert "stacked panel" in said(panel)
    assert any("stacked panel" in note for note in fn.estimate(frame).notes)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "scratch", [[[0.5], [1.7]], [["", 0.5], ["", 1.7]], [["mean", 0.5], ["sd", 1.7]], [[3, 4.5]]]
)
def test_scratch_cells_are_left_out(read, scratch, form):
    rows, values = under("a,b,c")
    for row, cells in zip(rows[4:], scratch, strict=False):
        row += cells
    panel = read(saved(rows, form))
    np.testing.assert_array_equal(panel, values)
    assert "Left out" in said(panel)


@pytest.mark.parametrize("placeholder", [b"Unnamed: 7", b"...8"])
def test_scratch_cells_are_left_out_after_pandas_or_r_named_them(read, placeholder):
    content = sample("scratch_beside.csv").replace(b"F,", b"F," + placeholder, 1)
    assert list(read(content)) == list("ABCDEF")


def test_a_sparse_series_stays_if_it_is_named_or_asked_for(read):
    content = sample("scratch_beside.csv")
    assert "Took 'column 8' as series" in said(read(content, keep="column 8"))
    assert read(content.replace(b"F,", b"F,G", 1)).shape == (36, 7)


RETURNS = pd.DataFrame(numbers(90, 12) + numbers(90, 1)).add_prefix("v") * np.arange(1, 13)
CORRELATIONS = RETURNS.corr().round(2)
LOWER = np.tri(12, dtype=bool)
MATRICES = {
    "correlations": CORRELATIONS,
    "covariances": RETURNS.cov(),
    "all alike": pd.DataFrame(0.5 + np.eye(12) / 2, list(RETURNS), list(RETURNS)),
    "rows sorted": CORRELATIONS.sort_values("v3"),
    "less a column": CORRELATIONS.drop(columns="v5"),
    "lower half": CORRELATIONS.where(LOWER),
    "upper half": RETURNS.cov().where(LOWER.T),
    "no diagonal": CORRELATIONS.mask(LOWER.T),
    "zeros above": RETURNS.cov().where(LOWER, 0),
    "two methods": CORRELATIONS.where(LOWER, RETURNS.corr("spearman")),
    "with margins": RETURNS.agg(["mean", "std"]).T.join(CORRELATIONS),
}


@pytest.mark.parametrize("kind", MATRICES)
def test_a_matrix_of_correlations_is_no_panel(read, kind):
    matrix = MATRICES[kind]
    panel = read(matrix.to_csv())
    assert "not a panel" in said(panel)
    for given in (panel, matrix.to_numpy()):
        answer = fn.recommend(given)
        assert not answer.firm and "not a panel" in " ".join(answer.notes)
    assert "not a panel" in " ".join(fn.estimate(matrix, 3, missing="mean").notes)


def test_a_square_panel_brings_no_such_warning(read):
    assert "not a panel" in said(read(sample("correlation_matrix.csv")))
    for square in (RETURNS[:12], RETURNS[:12] / 1000, RETURNS[:12].where(LOWER)):
        assert "not a panel" not in said(read(square.to_csv(index=False)))


def test_one_name_in_two_spellings_is_pointed_out(read):
    panel = read(sample("long_name_case.csv"))
    for notes in (panel.attrs["notes"], fn.recommend(panel).notes):
        assert any(note.startswith("Warning") and "'Alpha', 'ALPHA'" in note for note in notes)
    accented = sample("long_name_case.csv").replace(b"ALPHA", "Älpha*".encode())
    assert "'Alpha', 'Älpha*'" in said(read(accented))
    assert "Warning" not in said(read(saved(under("c,C,d")[0], "csv")))


# True messages


def test_the_hint_proposes_the_likely_column(read):
    themes = pd.read_csv(INPUTS / "count_before_return.csv")
    themes.insert(2, "price", 50 + numbers(len(themes), 1))
    for content in (sample("count_before_return.csv"), themes.to_csv(index=False)):
        with pytest.raises(ValueError, match="value_column='ret'"):
            read(content)


def test_the_hint_passes_over_a_count_of_the_same_form(read):
    themes = pd.read_csv(INPUTS / "count_before_return.csv")
    themes["sales"] = (1000 * themes.pop("ret").abs()).round()
    with pytest.raises(ValueError, match="value_column='sales'"):
        read(themes.to_csv(index=False))


def test_the_hint_proposes_the_largest_table_or_block(read):
    with pytest.raises(ValueError, match="as in table=2"):
        read(saved(under("a,b")[0] + under("c,d,e")[0], "csv"))
    rows, _ = under("a,b,c,d,e")
    with pytest.raises(ValueError, match="as in block=2"):
        read(saved([[*row[:3], "", *row[3:]] for row in rows], "csv"))


def test_a_file_without_numbers_has_its_separator_named_truly(read):
    with pytest.raises(ValueError, match="no values .read as text separated by commas"):
        read("date,name\n2001-01-01,oak\n2001-01-01,ash\n")


def test_a_refusal_says_where_the_series_went(read):
    with pytest.raises(ValueError, match="no column holds values.*dates: 'time'"):
        read(sample("no_series_left.csv"))


@pytest.mark.parametrize(
    "columns",
    [
        ["date", "name"],
        ["year", "name"],
        ["date", "name", "id"],
        ["date", "id"],
        ["year", "name", "blank"],
    ],
)
@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_long_file_without_values_says_so(read, columns, form):
    long = pd.DataFrame({"date": MONTHS.repeat(3), "name": ["oak", "ash", "elm"] * 30})
    long = long.assign(year=np.repeat(range(1990, 2020), 3), id=[107, 593, 436] * 30, blank="")
    with pytest.raises(ValueError, match="no values|no column holds values"):
        read(saved(rows_of(long[columns]), form))


@pytest.mark.parametrize("empty", ["", "NA"])
@pytest.mark.parametrize(
    ("columns", "options"),
    [
        (["year", "region", "item", "amount"], {}),
        (["year", "area", "item", "amount"], {}),
        (["year", "region", "item", "amount"], {"layout": "long"}),
        (["year", "weight", "series"], {}),
        (["year", "name", "amount"], {"value_column": "amount"}),
    ],
)
def test_an_empty_column_of_values_is_named(read, columns, options, empty):
    long = pd.DataFrame({"year": np.repeat(range(1990, 2000), 4), "name": list("abcd") * 10})
    long = long.assign(region=["N", "N", "S", "S"] * 10, area=[7, 7, 3, 3] * 10, item=[11, 15] * 20)
    long = long.assign(weight=numbers(40, 1), amount=empty, value=empty, series=empty)
    with pytest.raises(ValueError, match=f"no values in '{columns[-1]}'"):
        read(long[columns].to_csv(index=False), **options)


def test_an_empty_column_of_remarks_is_no_fault(read):
    long = ANSWERS[:30].set_axis(MONTHS.rename("date")).melt(ignore_index=False, value_name="score")
    np.testing.assert_array_equal(read(long.assign(remarks="").to_csv()), ANSWERS[:30])


def test_a_coded_row_of_whole_numbers_is_a_series(read):
    panel = read(sample("coded_rows_total.csv"))
    assert panel.shape[1] == 9 and panel.columns[0] == "Whole country"
    assert list(read(sample("coded_rows_total.csv"), exclude="00000")) == list(panel)[1:]


@pytest.mark.parametrize(
    "header",
    [
        ["firm,a,b,c", "code,kg,kg,kg"],
        ["firm,a,b,c", "kg,kg,kg,kg"],
        ["In,In,Out,Out", "firm,a,a,b"],
        ["a,a,b,c"],
        ["-firm,a,b,c"],
    ],
)
@pytest.mark.parametrize("fault", ["identifiers", "a unit"])
def test_the_advice_on_a_column_applies_to_that_column_alone(follow, header, fault):
    rows, values = under(*header)
    codes = np.random.default_rng(2).integers(500_000, 900_000, len(MONTHS))
    for row, code in zip(rows[len(header) :], codes.tolist(), strict=True):
        row[1] = code if fault == "identifiers" else f"{code}.5 kg"
    (_, panel), *_ = follow(saved(rows, "csv"))
    np.testing.assert_array_equal(panel, values[:, 1:])


def test_a_column_outside_the_field_may_be_excluded(read):
    rows, _ = under("Key,Bid,Bid,Ask,Ask", "firm,a,b,a,b")
    assert list(read(saved(rows, "csv"), field="Ask", exclude="firm")) == ["a", "b"]


def test_the_proposed_column_of_values_is_not_called_by_its_unit(follow):
    head = "date,name,size,ret\n,,%,%\n"
    long = pd.DataFrame(numbers(90, 2), [MONTHS.repeat(3), ["oak", "ash", "elm"] * 30])
    long[0] = long[0].abs()
    (_, panel), _ = follow(head + long.to_csv(header=False))
    np.testing.assert_array_equal(panel, long[1].to_numpy().reshape(30, 3))


def test_a_note_on_what_was_left_out_says_how_to_keep_it(read):
    frame = pd.DataFrame(numbers(30, 3), MONTHS, list("abc"))
    notes = read(frame.assign(n=range(30), remark="x").to_csv()).attrs["notes"]
    assert "counters: 'n'" in notes[1] and "keep='n'" in notes[1]
    assert "text: 'remark'" in notes[2] and "keep=" in notes[2]
    assert "keep=" in said(read(frame.assign(Total=frame.sum(axis=1)).T.to_csv()))


def test_a_column_of_totals_is_a_series(read):
    assert read(sample("total_column.csv")).columns[-1] == "Total"


@pytest.mark.parametrize("counted", ["by time", "as in the file"])
def test_a_counter_is_found_although_the_rows_are_shuffled(read, counted):
    frame = pd.DataFrame(numbers(30, 3), MONTHS, list("abc"))
    shuffled = frame.sample(frac=1, random_state=0)
    rows = frame.index if counted == "by time" else shuffled.index
    panel = read(shuffled.assign(elapsed=pd.Series(np.arange(30) / 4, rows)).to_csv())
    assert list(panel) == list("abc") and "counters: 'elapsed'" in said(panel)
