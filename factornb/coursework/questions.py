"""Naming the question that each marked cell belongs to, in nbgrader's feedback page."""

import html
import re

from nbformat import NotebookNode

FENCED = re.compile(r"^(```|~~~).*?^\1", re.MULTILINE | re.DOTALL)
HEADING = re.compile(r"^#{1,6} +(.+?)(?: *\([^()]*\b(?:point|mark)s?\b[^()]*\))? *$", re.MULTILINE)


def name_questions(page: str, blank: NotebookNode) -> str:
    """Put the heading above each cell of the student copy into the page's list of marks.

    The headings are the teacher's, whatever a student did to them. A cell with no heading above
    it goes by its id. The tests under one heading are numbered.
    """
    headings, tests, heading = {}, [], ""
    for cell in blank.cells:
        if cell.cell_type == "markdown":
            heading = [heading, *HEADING.findall(FENCED.sub("", cell.source))][-1]
        described = cell.metadata.get("nbgrader", {})
        if name := described.get("grade_id"):
            headings[name] = heading or name
            tests += [name] * (described["grade"] and not described["solution"])

    for name, heading in headings.items():
        title, link = html.escape(heading), f'<li><a href="#{name}">'
        if name in tests:
            fellows = [test for test in tests if headings[test] == heading]
            number = f" {fellows.index(name) + 1} of {len(fellows)}" if len(fellows) > 1 else ""
            page = page.replace(f"{link}Test cell", f"{link}{title} – Test{number}", 1)
            page = page.replace(f"Grade cell: <code>{name}</code>", f"{title} – Test{number}", 1)
        else:
            for start in (link, f'<li><a href="#comment-{name}">'):
                page = page.replace(start, f"{start}{title} – ", 1)
    return page
