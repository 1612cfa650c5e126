"""What is shown of each question: its marking note, and its title and score in the feedback."""

import html
import re

from nbformat import NotebookNode

from .notebook_cells import cell_name, is_test

# A block of code, in which a comment would pass for a heading.
FENCED = re.compile(r"^(```|~~~).*?^\1", re.MULTILINE | re.DOTALL)
# "## 2. The matrix (10 points)", of which the title is "2. The matrix".
HEADING = re.compile(r"^#{1,6} +(.+?)(?: *\([^()]*\b(?:point|mark)s?\b[^()]*\))? *$", re.MULTILINE)
# "*Marks: 2 for the limit.*" up to the end of its paragraph, or a comment "# Marks: 3 and 1."
TEXT_NOTE = re.compile(r"^[*_]*Marks:.*(?:\n.+)*", re.MULTILINE)
CODE_NOTE = re.compile(r"# Marks:.*")


def marking_note(model: NotebookNode) -> str:
    """Return the part of a model answer that starts with "Marks:", or else the whole answer."""
    pattern = CODE_NOTE if model.cell_type == "code" else TEXT_NOTE
    notes = [note.strip("#*_ ") for note in pattern.findall(model.source)]
    return "\n".join(notes) or model.source


def show_unmarked(page: str, unmarked: dict[str, float]) -> str:
    """Replace the 0.0 that nbgrader shows for each answer that has no mark yet."""
    for name in unmarked:
        # A score follows the answer's link in the list of marks, and its anchor in the notebook.
        for start in (f'<li><a href="#{name}">', f'<a name="comment-{name}">'):
            before, found, after = page.partition(start)
            page = before + found + after.replace("Score: 0.0 /", "Not marked yet, out of", 1)
    if unmarked:
        remainder = f" so far, with {sum(unmarked.values()):g} not marked yet"
        page = page.replace(")</h4>", f"{remainder})</h4>", 1)
    return page


def show_decision(page: str, total: float, text: str) -> str:
    """Put a total that includes the teacher's decision at the top, and a text under it."""
    page = re.sub(r"\(Score: [\d.]+ /", f"(Score: {round(total, 2)} /", page, count=1)
    return page.replace("</h4>", f"</h4><p>{html.escape(text)}</p>", 1)


def name_questions(page: str, blank: NotebookNode) -> str:
    """Put the heading above each cell of the student copy into the page's list of marks.

    The headings are the teacher's, whatever a student did to them. A cell with no heading above
    it goes by its id. The tests under one heading are numbered.
    """
    headings = _headings(blank)
    tests = [cell_name(cell) for cell in blank.cells if is_test(cell)]
    for name, heading in headings.items():
        title = html.escape(heading)
        link = f'<li><a href="#{name}">'
        if name in tests:
            fellows = [test for test in tests if headings[test] == heading]
            title += " – Test"
            if len(fellows) > 1:
                title += f" {fellows.index(name) + 1} of {len(fellows)}"
            page = page.replace(f"{link}Test cell", f"{link}{title}", 1)
            page = page.replace(f"Grade cell: <code>{name}</code>", title, 1)
        else:
            for start in (link, f'<li><a href="#comment-{name}">'):
                page = page.replace(start, f"{start}{title} – ", 1)
    return page


def _headings(blank: NotebookNode) -> dict[str, str]:
    """Return the last heading above or in each of nbgrader's cells, by the cell's id."""
    headings = {}
    latest = ""
    for cell in blank.cells:
        if cell.cell_type == "markdown":
            titles = HEADING.findall(FENCED.sub("", cell.source))
            if titles:
                latest = titles[-1]
        name = cell_name(cell)
        if name:
            headings[name] = latest or name
    return headings
