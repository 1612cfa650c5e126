"""Writing a feedback page that has no script and loads nothing, whatever the student wrote.

Each cell and each output is sanitised alone, so that an unclosed tag cannot reach the marks below
it. Formulas become MathML, which a browser sets by itself.
"""

import html
import re
from typing import Any
from urllib.parse import unquote

import nh3
from bs4 import BeautifulSoup
from jinja2 import pass_context
from math_core import LatexError, LatexToMathML
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import HTMLRenderer, IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from .notebook_cells import SKIPPED, has_tag

# The second line of defence, should anything get past the sanitiser.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'"
CSS = """
math { font-family: "Latin Modern Math", "DejaVu Math TeX Gyre", math; }
menclose[notation="box"] { border: 1px solid; padding: 0.2em; }
.rendered_html { overflow: auto; padding-block: 0.2em; }
.rendered_html :is(td, th) { border: 1px solid #ccc; padding: 0.2em 0.6em; }
.rendered_html img { max-width: 100%; }
"""
OUTPUT_TYPES = re.compile(r"text/(plain|html|markdown|latex)|image/(png|jpeg|svg\+xml)")
# None of these can move a student's text over the marks.
STYLES = {"color", "background-color", "font-style", "font-weight", "text-align", "text-decoration"}
FORMULA = re.compile(
    r"""
    \$\$(?P<display>.+?)\$\$
    | \\\[(?P<brackets>.+?)\\\]
    | (?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})
    | \$(?P<inline>.+?)\$
    | \\\((?P<parentheses>.+?)\\\)
    """,
    re.VERBOSE | re.DOTALL,
)


class _Renderer(IPythonRenderer):
    """nbconvert's Markdown, but with pictures and formulas left for ``SafeExporter``."""

    image = HTMLRenderer.image  # nbconvert's fails on a link to a pasted picture that is gone

    def text(self, text: str) -> str:
        r"""Keep a dollar sign that was typed as ``\$`` from starting a formula."""
        if text == "$":
            return "<span>$</span>"
        return super().text(text)


class SafeExporter(HTMLExporter):
    """The exporter for nbgrader's feedback template."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._latex = LatexToMathML(
            macros={"mbox": r"\text{#1}"}, allow_unreliable_rendering=True, global_group=True
        )

    def from_notebook_node(  # type: ignore[override]
        self, nb: NotebookNode, resources: Any = None, **options: Any
    ) -> tuple[str, Any]:
        """Return the page, and nbconvert's resources."""
        for cell in nb.cells:
            if has_tag(cell, SKIPPED):
                cell.source = ""  # as the student left it
            for output in cell.get("outputs", []):
                if "data" in output:
                    self._clean_output(output)
        text, resources = super().from_notebook_node(nb, resources, **options)
        head, _, body = text.partition("</head>")
        # The template names MathJax, and fonts for icons that the page does not have.
        head = re.sub(r"(?s)<script\b.*?</script>|@font-face\s*\{.*?\}", "", head)
        policy = f'<meta http-equiv="Content-Security-Policy" content="{POLICY}"/>'
        head = head.replace("<head>", f"<head>\n{policy}", 1)
        return f"{head}<style>{CSS}</style></head>{body}", resources

    @pass_context
    def markdown2html(self, context: Any, source: str) -> str:
        """Render a Markdown cell, a Markdown output or the teacher's comment."""
        renderer = _Renderer(escape=False, exclude_anchor_links=True)
        attachments = context.get("cell", {}).get("attachments", {})
        return self._clean(MarkdownWithMath(renderer=renderer).render(source), attachments)

    def _clean_output(self, output: NotebookNode) -> None:
        """Keep only the text and the pictures of an output."""
        data = {kind: text for kind, text in output.data.items() if OUTPUT_TYPES.fullmatch(kind)}
        if "text/latex" in data:
            data.setdefault("text/html", html.escape(data["text/latex"]))
        if "text/html" in data:
            data["text/html"] = self._clean(data["text/html"], {})
        output.data = data
        output.metadata = {}  # which can name a file to load

    def _clean(self, fragment: str, attachments: dict[str, dict[str, str]]) -> str:
        """Return HTML with nothing active in it, and with its pictures and formulas in place."""
        safe = nh3.clean(
            _embed_pictures(fragment, attachments),
            tags=nh3.ALLOWED_TAGS | {"font", "tfoot"},
            attributes=nh3.ALLOWED_ATTRIBUTES | {"*": {"style"}, "font": {"color"}},
            filter_style_properties=STYLES,
            url_schemes={"data", "http", "https", "mailto"},
        )
        soup = BeautifulSoup(safe, "html.parser")
        for text in soup.find_all(string=FORMULA):
            if not text.find_parent(["code", "pre"]):
                typeset = FORMULA.sub(self._typeset, html.escape(text, quote=False))
                text.replace_with(BeautifulSoup(typeset, "html.parser"))
        return str(soup)

    def _typeset(self, formula: re.Match[str]) -> str:
        """Return a formula as MathML, or as it was typed if it cannot be converted."""
        kind = str(formula.lastgroup)
        latex = html.unescape(formula[kind]).replace("{split}", "{aligned}")
        is_inline = kind in ("inline", "parentheses")
        if kind in ("display", "brackets") and re.search(r"\\tag|\\\\", latex):
            latex = rf"\begin{{gather*}}{latex}\end{{gather*}}"  # for a tag or a line break
        try:
            return self._latex.convert_with_global_state(latex, displaystyle=not is_inline)
        except LatexError:
            return formula[0]


def _embed_pictures(fragment: str, attachments: dict[str, dict[str, str]]) -> str:
    """Put the pasted pictures into some HTML, and replace each other one by its address."""
    soup = BeautifulSoup(fragment, "html.parser")
    for picture in soup.find_all("img"):
        address = unquote(str(picture.get("src", "")))
        forms = attachments.get(address.removeprefix("attachment:"))
        if forms:
            kind = max(forms, key=lambda kind: kind.startswith("image/"))
            picture["src"] = f"data:{kind};base64,{forms[kind]}"
        elif not address.startswith("data:"):
            picture.replace_with(f"[This picture is not in the notebook: {address}]")
    return str(soup)
