"""Markup that was not understood. It stops the build, since the audience would see it as typed."""

import re

from markdown_it.token import Token

# What is left in a paragraph's text, after its code, formulas and pictures are taken out.
ANYWHERE = {
    r"<!--": "End this comment with -->.",
    r"^\[(//|comment)\]:": "Write a comment between <!-- and -->.",
    r"</\w+>|<\w+\s+[\w-]+=|<hr\b": "The only HTML that works is <br> and a comment. Use Markdown.",
    # "$ x $", "$x" and "$$x", but not "$5", "5$" or "US$"
    r"(?<!\w)\$(?!\d)|\$[A-Za-z\\$]": (
        r"Write a formula as $x$, with no space inside the dollar signs and no digit next to them, "
        r"or as $$x$$, with no blank line inside. For a dollar sign, write \$."
    ),
    # "\(x\)", "\[x^2\]" and "\alpha", but not "\[1\]" or "C:\Users"
    r"\\\(|\\\[(?![\w ,.]*\\\])|(?<![\w:])\\[A-Za-z]{2}": "Put a formula between $ or $$.",
    r"!\[": "Write a picture as ![What it shows](name.png).",
    r"\]\(": "Write a link as [its text](address), with %20 for a space in the address.",
    r"\[[\^@!]": "Footnotes, citation keys and alerts do not work on a slide. Write the text out.",
    r"\{\s*(figure|table)\s*:": "Put a figure or a table on a line of its own.",
    r"\{[.#:] ?[.\w]|\{\s*(width|height)\s*=": "Delete the attributes. A slide sets the sizes.",
    r"^#+[^\W\d]": r"Put a space after the # signs of a heading. For a # sign, write \#.",
    r"^\|.*\|.*\|": "A table needs a row such as |---|---| under its headings, with as many cells.",
    r"^(:::|\?\?\?$|\. \. \.$)": 'Start a line with "Notes:" or "Answer:" to hide what follows.',
    r"(?<!\w)\*\*|\*\*(?!\w)": "Write bold text as **this**, with no space inside the stars.",
    r"`": r"Write code as `this`. For a backtick, write \`.",
}
# What may have been meant for the speaker, or for later: "Note: ...", or "Why? Answer: ..."
GIVEN_AWAY = {
    r"^[*_]*(?i:(speaker.?s? )?notes?|answers?)[*_]* ?:|\b(Notes|Answer)[*_]*:": (
        'To hide text, start its line with exactly "Notes:" or "Answer:". '
        r'To show it, put a backslash before the colon, as in "Note\:".'
    ),
}


def leftover(inline: Token, patterns: dict[str, str]) -> tuple[int, str] | None:
    """Return the line, counted from the token's first, and the remedy for any markup left in it."""
    text = "".join(map(as_typed, inline.children))
    for pattern, remedy in patterns.items():
        found = re.search(rf"(?<!\\)(?:{pattern})", text, re.MULTILINE)
        if found:
            return text.count("\n", 0, found.start()), remedy
    return None


def as_typed(token: Token) -> str:
    """Return a piece of a paragraph as it was typed, or a stand-in if it was understood."""
    if token.type == "text":
        return token.content
    if token.type == "text_special":  # an escaped character, with its backslash
        return token.markup
    if token.type in ("softbreak", "hardbreak"):
        return "\n"
    if token.type == "link_open":
        return "["
    return "_" + "\n" * token.content.count("\n")
