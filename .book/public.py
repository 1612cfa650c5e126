"""A Sphinx extension that fills the API page from ``factornb.__all__``."""

import inspect

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import factornb


class Public(SphinxDirective):
    """``.. public:: PLACE ...`` documents the public names defined in these modules or folders.

    A name appears once, under the first place on the page that holds it.
    """

    required_arguments, final_argument_whitespace = 1, True

    def run(self) -> list[nodes.Node]:
        left = self.env.temp_data.setdefault("public", list(factornb.__all__))
        entries = []
        for place in self.arguments[0].split():
            for name in sorted(left, key=lambda name: name[0].isupper()):  # functions first
                thing = getattr(factornb, name)
                if f"{getattr(thing, '__module__', '')}.".startswith(f"factornb.{place}."):
                    left.remove(name)
                    entries.append(
                        f".. autoclass:: {name}\n   :members:"
                        if inspect.isclass(thing)
                        else f".. autofunction:: {name}"
                    )
        return self.parse_text_to_nodes("\n".join(entries))


def setup(app: Sphinx) -> None:
    app.add_directive("public", Public)
