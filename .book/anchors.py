"""Heading anchors. Sphinx can only use a function that it can import."""


def slug(title: str) -> str:
    """Name an anchor as JupyterLab does, so that one link serves both."""
    return title.replace(" ", "-")
