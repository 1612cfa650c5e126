"""A teacher's ordinary Markdown works in a deck, or stops the build with its line."""

import random
import shutil
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOK = ROOT / "notebooks" / "02_kendall_matrix.ipynb"

# What is typed, what the audience reads, and a tag that the slide must have.
WORKS = [
    ("Plain <!-- secret --> text", "Plain text", "p"),
    ("<!--\n## An old slide\n\nsecret\n-->\nText", "Text", "p"),
    ("Type `<!-- this -->`", "Type <!-- this -->", "code"),
    ("```\nNotes: <!-- x -->\n## $$\n```", "Notes: <!-- x --> ## $$", "pre"),
    ("We have\n$$\na\n+ b\n$$\nas before", r"We have \[a + b\] as before", "div.math"),
    ("We have\n$$x$$\nas before", r"We have \[x\] as before", "div.math"),
    ("So $$x$$ holds", r"So \[x\] holds", "span.math"),
    ("$$x$$ (1)", r"\[x\] (1)", ".math"),
    ("```math\nx\n```", r"\[x\]", "div.math"),
    ("- So\n  $$x$$\n- Next", r"So \[x\] Next", "li .math"),
    (r"Pay 6$, US$, $5 or \$ for $x$ at $5\%$", r"Pay 6$, US$, $5 or $ for \(x\) at \(5\%\)", "p"),
    (r"See \[1\] in C:\Users, or 2**3", r"See [1] in C:\Users, or 2**3", "p"),
    ("![A map](my map.png)", "", ".pictures img[alt='A map'][src^='data:image/png']"),
    ('![A map](my map.png "A title")', "", ".pictures img[title]"),
    ("![A map](my%20map.png) ![](<my map.png>)", "", ".pictures img + img"),
    ("Look:\n![A map](my map.png)\nA caption", "Look: A caption", ".pictures img"),
    ("By ![us](logo.png) (and others, e.g)", "By (and others, e.g)", "p:not(.pictures) img"),
    ("Look:\n{figure: angles}\nA caption", "Look: A caption", "figure img"),
    ("{table: turns, rows: [covariance],\n  columns: [distance 5]}", None, ".result table"),
    ("|a|b|\n|-|-|\n|x<br>y|\\||", "a b x y |", "td br"),
    ("- [x] done\n- ~~not~~", "done not", "li input[checked], li s"),
    ("See [it][site].\n\n[site]: https://example.org", "See it .", "a[href]"),
    (r"**Note\:** it is 3", "Note: it is 3", "strong"),
]
# The fault is on the last line.
STOPS = [
    ("{figure: angels}", "The choices are 'spatial_signs', 'angles'"),
    ("{table: angles}", "'angles' is no table"),
    ("{table: turns, rows: [Kendall]}", "'Kendall' is no row"),
    ("{table: turns, columns: [distance 6]}", "'distance 6' is no column"),
    ("{table: turns, rows: covariance}", "square brackets"),
    ("{figure: angles, rows: [normal]}", "so it cannot be cut"),
    ("{figur: angles}", "Write {figure: NAME}"),
    ("{figure: angles", "Write {figure: NAME}"),
    ("- {figure: angles}", "a line of its own"),
    ("Text\nand ![Gone](gone.png)", "There is no file"),
    ("![Far](https://example.org/a.png)", "no network"),
    ("![Plot](plot.pdf)", "cannot show plot.pdf"),
    ("![[logo.png]]", "Write a picture as"),
    ("![Logo](logo.png){width=50%}", "attributes"),
    ('<img src="logo.png" width="50">', "The only HTML"),
    ("H<sub>2</sub>O", "The only HTML"),
    ("<!-- unfinished", "End this comment"),
    ("Text\n[//]: # (secret)", "Write a comment"),
    ("Text\nand $ x $", "no space inside"),
    ("Text\nand $x", "Write a formula"),
    ("$$x", "Write a formula"),
    (r"So \(x\)", "Put a formula between"),
    (r"\[ x^2 \]", "Put a formula between"),
    (r"\begin{equation} x \end{equation}", "Put a formula between"),
    ("$5% + x$", r"Write \%"),
    ("Notes: Say\n$\\lamda$", r"\lamda"),
    ("Notes: Say $a & b$", "out of place"),
    ("Text\nNote: secret", "To hide text"),
    ("Text\nnotes: secret", "To hide text"),
    ("Speaker notes: secret", "To hide text"),
    ("Answer: Three. Notes: secret", "To hide text"),
    ("Why? Answer: three", "To hide text"),
    ("**Answer: three**", "To hide text"),
    ("- Notes: secret", "To hide text"),
    ("::: notes", 'Start a line with "Notes:"'),
    ("Text\n???", 'Start a line with "Notes:"'),
    ("Notes: secret\n---", "Dashes under a line"),
    ("Notes: secret\n##Next", "Put a space"),
    ("As shown[^1]", "Footnotes"),
    ("[Handout](my handout.pdf)", "Write a link"),
    ("| a | b |", "A table needs"),
    ("|a|b|\n|-|-|\n|1|2|3|", "more cells"),
    ("|a|b|\n|-|-|\n|1|2|\n|$x|3|", "Write a formula"),
    ("**Bold **text", "Write bold"),
    ("The `code", "Write code"),
    ("```python", "End this block"),
]


@pytest.fixture
def read(script, tmp_path):
    """Return the slides of a deck with this text from its line 5 on."""
    for name in ("my map.png", "logo.png", "plot.pdf"):
        shutil.copy(ROOT / "notebooks" / "the_case.png", tmp_path / name)

    def read(text, encoding="utf-8"):
        (tmp_path / "deck.md").write_text(f"# Mine\n\n## A slide\n\n{text}\n", encoding=encoding)
        return script("deck").read_deck(tmp_path / "deck.md", NOTEBOOK)[1:]

    return read


def words(markup):
    return " ".join(BeautifulSoup(markup, "html.parser").get_text(" ").split())


@pytest.mark.parametrize(("text", "shown", "tag"), WORKS)
def test_this_works(read, text, shown, tag):
    (slide,) = read(text)
    assert BeautifulSoup(slide.body, "html.parser").select(tag)
    assert shown is None or words(slide.body) == shown
    assert slide.answer == slide.notes == ""


@pytest.mark.parametrize(("text", "cause"), STOPS)
def test_this_stops_the_build_with_its_line(read, text, cause):
    before = "<!-- two\nlines -->\nThe formula\n$$x$$\n\n"  # which move the lines about
    with pytest.raises(SystemExit) as stop:
        read(f"{before}{text}\n\n## The next slide\n\n$$y$$ <!-- z -->\n\n```python\nx\n```")
    line = 5 + (before + text).count("\n")
    assert f"deck.md, line {line}: " in str(stop.value) and cause in str(stop.value)


def test_notes_and_answers_are_kept_from_the_audience_whatever_stands_before_them(read):
    rng = random.Random(0)
    for text, _, _ in WORKS:
        (alone,) = read(text)
        for _ in range(5):
            gaps = rng.choices(["\n", "\n\n", "\n  ", "\n<!-- secret -->\n"], k=2)
            style = rng.choice(["{}:", "**{}:**", "**{}**:", "_{}:_"])
            answer, notes = style.format("Answer"), style.format("Notes")
            (slide,) = read(f"{text}{gaps[0]}{answer} Three.{gaps[1]}{notes} Wait.\n- Then ask.")
            assert slide.body == alone.body
            assert (words(slide.answer), words(slide.notes)) == (
                "Answer: Three.",
                "Wait. Then ask.",
            )


def test_a_rule_may_stand_between_slides_but_does_not_start_one(read):
    first, second = read("One\n\n---\n\n## Next\n\nTwo\n\n---")
    assert (first.body, second.body) == ("<p>One</p>\n", "<p>Two</p>\n")
    with pytest.raises(SystemExit, match="line 7: A rule does not start a slide"):
        read("Notes: One\n\n---\n\nTwo")


def test_a_file_in_another_encoding_is_refused_with_its_line(read):
    with pytest.raises(SystemExit, match="line 6: Save this file in the UTF-8"):
        read("By\nLévy", encoding="cp1252")
