"""Files as people save them must give the same panel as a clean file, or a clear error."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import factornb as fn
from factornb.reading.stage1_load import size_limits

NAMES = ["Zürich", "Food", "Beer", "Toys", "Books", "Steel"]
DATES = pd.date_range("1998-01-01", periods=40, freq="MS", name="date")
CLEAN = pd.DataFrame(np.random.default_rng(0).normal(0, 900, (40, 6)).round(2), DATES, NAMES)
PLAIN = CLEAN.reset_index(drop=True)
LONG = CLEAN.rename_axis(columns="series").stack().rename("value").reset_index()
CSV = CLEAN.to_csv()
LINES = CSV.splitlines(keepends=True)


def same(panel, expected=CLEAN, names=True):
    np.testing.assert_allclose(panel, expected, rtol=1e-12)
    assert not names or list(panel.columns) == list(expected.columns)
    if isinstance(expected.index, pd.DatetimeIndex):
        assert list(panel.index) == list(expected.index)


def styled(form, **options):
    return CLEAN.map(form).to_csv(**options)


def dated(form, frame=CLEAN, name="date"):
    return frame.set_axis(pd.Index([form(d) for d in frame.index], name=name)).to_csv()


def continental(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


DATED = {
    "clean": CSV,
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CLEAN.to_csv(sep="\t").encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-le"),
    "cp1252": CSV.encode("cp1252"),
    "gzip": gzip.compress(CSV.encode()),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "spaces": CLEAN.to_csv(sep=" "),
    "aligned": CLEAN.to_string(),
    "spaces and decimal commas": CLEAN.to_csv(sep=" ", decimal=","),
    "bars": CLEAN.to_csv(sep="|"),
    "semicolons and decimal commas": CLEAN.to_csv(sep=";", decimal=","),
    "quoted decimal commas": CLEAN.to_csv(decimal=","),
    "sep line": "sep=;\n" + CLEAN.to_csv(sep=";"),
    "thousands commas": styled("{:,.2f}".format),
    "thousands points": styled(continental, sep=";"),
    "thousands spaces": styled(lambda x: continental(x).replace(".", "\u00a0"), sep="\t"),
    "percent": styled(lambda x: f"{100 * x:.0f}%"),
    "currency and brackets": styled(lambda x: f"${x:,.2f}" if x > 0 else f"(${-x:,.2f})"),
    "typographic minus": styled(lambda x: str(x).replace("-", "−")),
    "titles and footer": "Prices, by city\nRows,40\n\n" + CSV + "\nSource: a survey, 2001\n",
    "comments": "# made in 2001\n" + "".join([*LINES[:9], "# checked\n", *LINES[9:]]),
    "blank rows": "".join([*LINES[:9], "\n", ",,,,,,\n", *LINES[9:], ",,,,,,\n"]),
    "summary rows": CSV + CLEAN.describe().to_csv(header=False),
    "unlabelled totals": CSV + CLEAN.sum().to_frame("").T.to_csv(header=False),
    "units row": "".join([LINES[0], ",kg,kg,t,t,l,l\n", *LINES[1:]]),
    "group row": ",North,,,South,,\n" + CSV,
    "header repeated": "".join([*LINES[:20], LINES[0], *LINES[20:]]),
    "repeated line": "".join([*LINES[:20], *LINES[19:]]),
    "trailing separators": CSV.replace("\n", ",\n"),
    "newest first": CLEAN[::-1].to_csv(),
    "shuffled": CLEAN.sample(frac=1, random_state=0).to_csv(),
    "row numbers": CLEAN.reset_index().to_csv(),
    "dates last": CLEAN.reset_index().iloc[:, ::-1][[*NAMES, "date"]].to_csv(index=False),
    "R row names, header one short": CLEAN.to_csv(sep=" ", index_label=False),
    "counter, identifier, text": CLEAN.assign(n=range(40), id=np.arange(40) ** 2, x="a").to_csv(),
    "second date column": CLEAN.assign(stamp=DATES.strftime("%Y%m%d")).to_csv(),
    "year and month": PLAIN.assign(Year=DATES.year, Month=DATES.month).to_csv(index=False),
    "year and month name": PLAIN.assign(year=DATES.year, month=DATES.month_name()).to_csv(),
    "serial numbers": dated(lambda d: (d - pd.Timestamp("1899-12-30")).days, name="when"),
    "decimal years": dated(lambda d: round(d.year + (d.month - 1) / 12, 3), name=""),
    "Unix time": dated(lambda d: int(d.timestamp())),
    **{
        form: dated(lambda d, form=form: d.strftime(form), name="X1")
        for form in (
            *("%Y%m", "%Y%m%d", "%Y-%m", "%Y.%m", "%YM%m", "%Y:%m", "%m/%Y", "%b-%y", "%B %Y"),
            *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d%b%Y", "%b %d, %Y", "%Y %b"),
            "%Y-%m-%d 00:00:00-05:00",
        )
    },
    "long": LONG.to_csv(index=False),
    "long, by series, with extras": LONG.sort_values("series", key=lambda s: s.map(NAMES.index))
    .assign(unit="kg", code=lambda f: f["series"].map(NAMES.index) + 70)
    .to_csv(),
    "long, a line repeated": pd.concat([LONG, LONG[7:8]]).to_csv(index=False),
    "long, YYYYMM": LONG.assign(date=LONG["date"].dt.strftime("%Y%m")).to_csv(index=False),
    "series in rows": CLEAN.T.to_csv(),
    "series in rows, YYYYMM": "A title\n\n"
    + CLEAN.set_axis(DATES.strftime("%Y%m")).T.assign(unit="kg", Total=CLEAN.sum()).to_csv(),
    "series in rows, from R": CLEAN.set_axis(DATES.strftime("X%Y.%m")).T.to_csv(index_label=False),
    "a small block beside": CLEAN.assign(**{" ": np.nan, "RF": PLAIN["Food"].to_numpy()}).to_csv(),
}
UNDATED = {
    "clean": PLAIN.to_csv(index=False),
    "pandas row numbers": PLAIN.to_csv(),
    "saved twice": PLAIN.reset_index(names="Unnamed: 0").to_csv(),
    "filtered row numbers": PLAIN.set_axis(np.arange(40) ** 2).to_csv(),
    "R row numbers": PLAIN.set_axis(range(1, 41)).to_csv(sep=" ", index_label=False),
    "row names": PLAIN.rename(index=lambda i: f"{i}-x").to_csv(),
    "clock in seconds": PLAIN.set_axis(np.arange(40) / 4).to_csv(index_label="seconds"),
    "title and footer": "Survey\n\n" + PLAIN.to_csv(index=False) + "Source: none\n",
    "summary rows": PLAIN.to_csv() + PLAIN.describe().to_csv(header=False),
    "unlabelled means": pd.concat([PLAIN, PLAIN.mean().to_frame().T]).to_csv(index=False),
    "long": LONG.assign(date=np.repeat(range(40), 6)).rename(columns={"date": "t"}).to_csv(),
    "series in rows": PLAIN.rename(index="t{}".format).T.to_csv(),
}
NAMELESS = {
    "no header": PLAIN.to_csv(index=False, header=False),
    "savetxt": "\n".join(" ".join(f"{x:.18e}" for x in row) for row in PLAIN.to_numpy()),
    "numbered by pandas": pd.DataFrame(PLAIN.to_numpy()).to_csv(),
    "numbered, no index": pd.DataFrame(PLAIN.to_numpy()).to_csv(index=False),
    "codes as names": PLAIN.set_axis([10107, 14593, 93436, 84788, 11850, 12060], axis=1).to_csv(
        index=False
    ),
    "dated, no header": CLEAN.to_csv(header=False),
    "dated, maturities as names": CLEAN.set_axis([0.25, 0.5, 1, 2, 5, 10], axis=1).to_csv(),
    "long, codes as names": LONG.assign(series=np.tile(range(10001, 10007), 40)).to_csv(),
}


@pytest.mark.parametrize("kind", DATED)
def test_dated_files(read, kind):
    same(read(DATED[kind]))


@pytest.mark.parametrize("kind", UNDATED)
def test_undated_files(read, kind):
    same(read(UNDATED[kind]), PLAIN)


@pytest.mark.parametrize("kind", NAMELESS)
def test_files_without_text_names(read, kind):
    same(read(NAMELESS[kind]), PLAIN, names=False)


@pytest.mark.parametrize(
    "form", ["{y}Q{q}", "{y}-Q{q}", "Q{q} {y}", "{y}:{q}", "{y}{q}", "{y}.{q}"]
)
def test_quarters(read, form):
    frame = CLEAN.set_axis(pd.date_range("1998", periods=40, freq="QS"))
    same(read(dated(lambda d: form.format(y=d.year, q=d.quarter), frame)), frame)


@pytest.mark.parametrize("step", [1, 5])
@pytest.mark.parametrize("turned", [False, True])
def test_years(read, step, turned):
    years = 1820 + step * np.arange(40)
    frame = CLEAN.set_axis(years)
    panel = read((frame.T if turned else frame).to_csv())
    same(panel, CLEAN.set_axis(pd.to_datetime(years.astype(str))))


@pytest.mark.parametrize("gap", ["", "NA", "n/a", ".", "..", "#N/A", "#DIV/0!", "-", "-9999"])
def test_spellings_of_a_gap(read, gap):
    holed = (CLEAN / 100).mask(CLEAN > 1200)
    same(read(holed.to_csv(na_rep=gap)), holed)


def test_a_real_value_that_looks_like_a_gap_code_is_kept(read):
    frame = CLEAN.copy()
    frame.iloc[3, 2] = -999
    same(read(frame.to_csv()), frame)


@pytest.mark.parametrize("level", [3, 2000, 40_000, 200_000, 20_000_000])
def test_whole_number_series_are_not_taken_for_dates_or_counters(read, level):
    counts = pd.DataFrame(np.random.default_rng(1).poisson(level, (40, 6)), columns=NAMES)
    counts = counts.assign(Steel=counts["Steel"].cumsum(), NO=counts["Food"] * 3)
    same(read(counts.to_csv(index=False)), counts)


def test_eurostat_flags(read):
    flagged = CLEAN.set_axis(DATES.strftime("%Y-%m ")).map("{} p".format).T
    same(read(flagged.to_csv(sep="\t", index_label="geo\\TIME_PERIOD")))


def test_cyrillic_names_in_a_code_page(read):
    frame = CLEAN.set_axis(["Москва", "Пермь", "Казань", "Самара", "Томск", "Курск"], axis=1)
    panel = read(frame.to_csv(sep=";").encode("cp1251"))
    same(panel, frame)
    assert "guessed" in panel.attrs["notes"][1]


FIELDS = pd.concat({"Close": CLEAN, "Volume": 2 * CLEAN}, axis=1, names=["Price", "Ticker"])
DAYS = CLEAN[:12].set_axis(pd.date_range("2001-03-01", periods=12))
THREE = (CLEAN.abs().round() % 900 + 1001).astype(int)
TWO_TABLES = "Doubled\n" + (2 * CLEAN).to_csv() + "\nAs measured\n" + CSV
IN_ROWS = CLEAN.set_axis(range(1960, 2000)).T
SETTLED = {
    "day or month": (dated(lambda d: f"{d:%d/%m/%Y}", DAYS), {"dayfirst": True}, DAYS),
    "decimals or thousands": (THREE.map("{:,}".format).to_csv(sep=";"), {"decimal": "."}, THREE),
    "two tables": (TWO_TABLES, {"table": 2}, CLEAN),
    "two tables under years": (
        (2 * IN_ROWS).to_csv() + "\n" + IN_ROWS.to_csv(),
        {"table": 2},
        PLAIN,
    ),
    "two blocks": (
        pd.concat([CLEAN, pd.Series(np.nan, DATES, name=""), 2 * CLEAN], axis=1).to_csv(),
        {"block": 1},
        CLEAN,
    ),
    "two value columns": (
        LONG.rename(columns={"value": "price"}).assign(size=LONG["value"] * 2).to_csv(),
        {"value_column": "price"},
        CLEAN,
    ),
    "which way round": (PLAIN.T.to_csv(), {"layout": "rows"}, PLAIN),
    "identifier or series": (
        PLAIN.set_axis(np.random.default_rng(2).integers(500_000, 900_000, 40)).to_csv(
            index_label="firm"
        ),
        {"exclude": "firm"},
        PLAIN,
    ),
    "stray word": (
        CLEAN.mask(CLEAN > 1500).to_csv(na_rep="withheld"),
        {"na_values": "withheld"},
        CLEAN.mask(CLEAN > 1500),
    ),
    "short last line": (
        CSV[: CSV.rindex(",")],
        {"ragged": True},
        CLEAN.mask(CLEAN.iloc[-1, -1] == CLEAN),
    ),
}


@pytest.mark.parametrize("kind", SETTLED)
def test_ambiguity_is_refused_and_the_named_option_settles_it(read, kind):
    content, option, expected = SETTLED[kind]
    with pytest.raises(ValueError, match="--" + next(iter(option)).replace("_", "-")):
        read(content)
    same(read(content, **option), expected)


# Where a message offers a choice, each other answer gives the panel that it describes.
OTHER_ANSWERS = {
    "decimals or thousands": THREE / 1000,
    "two tables": 2 * CLEAN,
    "two tables under years": 2 * PLAIN,
    "two blocks": pd.concat([CLEAN, 2 * CLEAN], axis=1),
    "two value columns": pd.concat([LONG["value"], 2 * LONG["value"]], axis=1),
    "which way round": PLAIN.T,
}


@pytest.mark.parametrize("kind", SETTLED)
def test_all_advice_on_an_ambiguous_file_is_safe(follow, kind):
    content, _, expected = SETTLED[kind]
    assert (found := follow(content))
    for options, panel in found:
        panel = panel.drop(columns=options.get("keep", []))
        assert any(
            panel.shape == answer.shape and np.allclose(panel, answer, equal_nan=True)
            for answer in (expected, OTHER_ANSWERS.get(kind, expected))
        ), options


def edited(old, new, line=5):
    return "".join([*LINES[:line], LINES[line].replace(old, new, 1), *LINES[line + 1 :]])


REFUSED = {
    "empty": ("", "No table"),
    "header only": (LINES[0], "No table"),
    "one series": (CLEAN[["Food"]].to_csv(), "too few"),
    "no series": (CLEAN[[]].assign(id=range(40)).to_csv(), "0 series.*counters: 'id'"),
    "binary": (bytes(range(256)) * 9, "binary"),
    "web page": ("<!DOCTYPE html><p>1,2", "web page"),
    "cut gzip": (gzip.compress(CSV.encode())[:200], "cut short"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(99), "xlsx"),
    "impossible date": (edited("05-01", "02-30"), "Line 6.*not a valid date"),
    "misspelt date": (edited("1998", "19o8"), "Line 6.*not a date"),
    "period twice": (edited("05-01", "04-01"), "Line 6 repeats the period"),
    "extra field": (edited(".", ","), "Line 6 has 8 fields"),
    "lost field": (edited(LINES[5].split(",")[2] + ",", ""), "Line 6 has 6 fields"),
    "no date": (edited("1998-05-01", ""), "Line 6 holds data"),
    "last line undated": (edited("2001-04-01", "", 40), "Line 41 holds data"),
    "open quote": (edited(",", ',"'), "quotation mark"),
    "infinity": (CLEAN.mask(CLEAN > 1500, np.inf).to_csv(), "infinite"),
    "two decimal marks": (CLEAN.to_csv(sep=";").replace(".", ",", 3), "decimal mark"),
    "unquoted decimal commas": (CSV.replace(".", ","), "fields"),
    "some percent signs": (edited("\n", "%\n"), "percent"),
    "dirty long file": (LONG.to_csv().replace(str(LONG["value"][50]), "ca. 5"), "not a number"),
    "no such month": (
        PLAIN.assign(Year=DATES.year, Month=DATES.month + 1).to_csv(index=False),
        "line 13 are not a date",
    ),
    "a second set of dates": (
        CLEAN.assign(Toys=DATES + pd.Timedelta(days=3)).to_csv(),
        "second set of dates",
    ),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_faults_are_named(read, kind):
    content, message = REFUSED[kind]
    with pytest.raises(ValueError, match=message):
        read(content)


LARGE = CLEAN > 1500
HOLED = CLEAN.mask(LARGE)
LAST_CUT = CLEAN.mask(CLEAN.iloc[-1, -1] == CLEAN)
# Faults that an option gets round, and the panel that is left. Some take two rounds of advice.
MENDABLE = {
    "infinity": (REFUSED["infinity"][0], HOLED),
    "a word for a gap": (HOLED.to_csv(na_rep="withheld"), HOLED),
    "a word for a gap, long": (
        LONG.assign(value=LONG["value"].mask(LONG["value"] > 1500)).to_csv(na_rep="withheld"),
        HOLED,
    ),
    "a word for a gap, series in rows": (HOLED.T.to_csv(na_rep="withheld"), HOLED),
    "a word and infinity": (
        CLEAN.mask(LARGE, np.inf).mask(CLEAN < -1500).to_csv(na_rep="withheld"),
        HOLED.mask(CLEAN < -1500),
    ),
    "a column with a unit": (
        CLEAN.assign(Toys=CLEAN["Toys"].map("{} kg".format)).to_csv(),
        CLEAN.drop(columns="Toys"),
    ),
    "a cut last line and a word": (
        HOLED.to_csv(na_rep="withheld").rpartition(",")[0],
        LAST_CUT.mask(LARGE),
    ),
}


@pytest.mark.parametrize("kind", MENDABLE)
def test_no_advice_on_a_faulty_file_leads_to_wrong_values(follow, kind):
    content, expected = MENDABLE[kind]
    found = follow(content)
    assert found, "the advice leads to no panel"
    for options, panel in found:
        assert options, "the fault went unnoticed"
        same(panel, expected)


@pytest.mark.parametrize("kind", [kind for kind in REFUSED if kind not in MENDABLE])
def test_no_advice_gets_past_a_fault_that_must_be_corrected_in_the_file(follow, kind):
    assert [options for options, _ in follow(REFUSED[kind][0])] == []


def test_no_advice_on_a_randomly_damaged_file_leads_to_wrong_values(follow):
    rng = np.random.default_rng(0)
    followed = []
    for _ in range(64):
        rows = [line.rstrip().split(",") for line in LINES]
        for i in rng.choice(range(2, 40), 2, replace=False):
            j = rng.integers(7)
            rows[i][j : j + 1] = [["B"], ["C"], ["-inf"], ["n/k", "x"], [""], ["1.5p"]][
                rng.integers(6)
            ]
        followed += follow("".join(",".join(row) + "\n" for row in rows))
    assert any(options for options, _ in followed), "no advice was followed"
    for _, panel in followed:
        same(panel, CLEAN.mask(panel.isna()))


def test_notes_say_what_was_left_out(read):
    notes = " ".join(read("A title\n" + DATED["counter, identifier, text"]).attrs["notes"])
    for expected in ("40 periods", "6 series", "'A title'", "counters: 'n'", "'id'", "text: 'x'"):
        assert expected in notes


def test_a_long_file_may_need_two_columns_to_name_a_series(read):
    place = LONG["series"].map(NAMES.index)
    keyed = LONG.assign(region=np.where(place < 3, "North", "South"), series=place % 3)
    keyed["series"] = keyed["series"].map(dict(enumerate(["oats", "rye", "hay"])))
    panel = read(keyed[["date", "region", "series", "value"]].to_csv(index=False))
    same(panel, names=False)
    assert list(panel.columns[2:4]) == ["North hay", "South oats"]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (LONG.drop(columns="date"), {"layout": "long"}, "needs its periods"),
        (LONG.drop(columns="series"), {"layout": "long"}, "No column names the series"),
        (
            LONG.assign(series=LONG["series"].mask(LONG.index == 8)),
            {"series_column": "series"},
            "Line 10 has a value but no series name",
        ),
    ],
)
def test_a_long_file_says_what_it_lacks(read, frame, options, message):
    with pytest.raises(ValueError, match=message):
        read(frame.to_csv(index=False), **options)


def test_choosing_series(read):
    assert read(FIELDS.to_csv()).shape == (40, 12)
    same(read(FIELDS.to_csv(), field="Close"))
    same(read(CSV, columns=["Toys", "Food"]), CLEAN[["Toys", "Food"]])
    same(read(CSV, exclude="Food"), CLEAN.drop(columns="Food"))
    assert "n" in read(CLEAN.assign(n=range(40)).to_csv(), keep="n")
    assert read(CSV.replace("Beer", "Food")).columns.is_unique
    with pytest.raises(ValueError, match="no series 'Wine'"):
        read(CSV, columns="Wine")
    with pytest.raises(ValueError, match="label 'Open'. There are: 'Close', 'Volume'"):
        read(FIELDS.to_csv(), field="Open")
    with pytest.raises(ValueError, match="Did you mean 'dayfirst'"):
        read(CSV, day_first=True)


@pytest.mark.parametrize("frame", [CLEAN, CLEAN.reset_index(), LONG, CLEAN.to_period("M")])
def test_parquet(read, frame):
    same(read(frame.to_parquet()))


def test_parquet_with_numbered_or_nested_columns(read):
    same(read(pd.DataFrame(PLAIN.to_numpy()).to_parquet()), PLAIN, names=False)
    same(read(FIELDS.to_parquet(), field="Close"))


def test_workbooks(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["made in", 2001]}).to_excel(book, sheet_name="notes")
        CLEAN.to_excel(book, sheet_name="data", startrow=2, startcol=1)
    same(fn.read_panel(path))
    with pd.ExcelWriter(path, mode="a") as book:
        FIELDS.to_excel(book, sheet_name="more")
    with pytest.raises(ValueError, match="--sheet more"):
        fn.read_panel(path)
    same(fn.read_panel(path, sheet="more", field="Close"))
    book = openpyxl.load_workbook(path)
    book["data"]["D9"] = "=1+1"
    book.save(path)
    with pytest.raises(ValueError, match="D9.*no saved result"):
        fn.read_panel(path, sheet="data")


def test_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("data.csv", CSV)
    same(fn.read_panel(tmp_path / "a.zip"))


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_CELLS"])
@pytest.mark.parametrize(
    "content",
    [CSV, gzip.compress(CSV.encode() * 50), CLEAN.to_parquet()],
    ids=["text", "gzip", "parquet"],
)
def test_size_limits(read, monkeypatch, limit, content):
    monkeypatch.setattr(size_limits, limit, 2000 if limit == "MOST_BYTES" else 200)
    with pytest.raises(ValueError, match="past the limit"):
        read(content)


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(ValueError, match="cannot be read"):
            fn.read_panel(path)


@pytest.mark.parametrize(
    ("name", "options", "shape", "gaps"),
    [
        ("french_49_industry_trimmed.csv", {}, (1142, 49), 2868),
        ("industry49_homework.xlsx", {}, (204, 49), 0),
        ("worldbank_gdp_growth.csv", {}, (55, 251), 3008),
        ("nbp_fx_2022_semicolon.csv", {}, (252, 35), 206),
        ("yfinance_3tickers_multiheader.csv", {}, (717, 15), 0),
        ("yfinance_3tickers_multiheader.csv", {"field": "Close"}, (717, 3), 0),
    ],
)
def test_real_files(shared, name, options, shape, gaps):
    panel = fn.read_panel(shared / "panels" / name, **options)
    assert (panel.shape, panel.isna().to_numpy().sum()) == (shape, gaps)
    assert isinstance(panel.index, pd.DatetimeIndex) and panel.index.is_monotonic_increasing


def test_numbers_with_a_unit_are_not_passed_over_as_text(tmp_path):
    path = tmp_path / "weights.csv"
    path.write_text("year,a,b,c\n2001,0.3,1.5 kg,2.2\n2002,0.1,2.5 kg,1.7\n2003,0.7,1.1 kg,0.4\n")
    with pytest.raises(ValueError, match="'b' holds numbers with a unit.*--exclude b"):
        fn.read_panel(path)
    assert list(fn.read_panel(path, exclude="b")) == ["a", "c"]
