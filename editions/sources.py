"""A box that opens on the library's own code for a formula, read from the file at each build.

    ```{source} Kupiec's statistic
    :of: counts.LR_uc

    How its symbols match the chapter's.
    ```

Each name is a module of ``densitylab.evaluation``, and a function or a constant in it.
"""

import ast
from typing import Any, ClassVar

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from editions.pages import ROOT

FOLDER = "lib/densitylab/evaluation"


def title(subject: str) -> str:
    return f"In the library: {subject}"


def listing(names: str) -> str:
    """The definitions, in the order given, each under the name of its file if that is a new one."""
    parts, last = [], None
    for name in names.split():
        module, _, defined = name.rpartition(".")
        file = f"{FOLDER}/{module.replace('.', '/')}.py"
        heading, last = "" if file == last else f"# {file}\n", file
        parts.append(heading + _definition((ROOT / file).read_text(encoding="utf-8"), defined))
    return "\n\n\n".join(parts)


def _definition(text: str, name: str) -> str:
    for node in ast.parse(text).body:
        if name in (
            getattr(node, "name", None),
            getattr(getattr(node, "target", None), "id", None),
        ):
            return "\n".join(text.splitlines()[node.lineno - 1 : node.end_lineno])
    raise ValueError(f"{FOLDER} does not define {name} where the chapter says")


class Source(SphinxDirective):
    required_arguments, final_argument_whitespace, has_content = 1, True, True
    option_spec: ClassVar[dict[str, Any]] = {"of": str}

    def run(self) -> list[nodes.Node]:
        box = nodes.admonition(classes=["dropdown", "source"])
        box += nodes.title("", title(self.arguments[0]))
        self.state.nested_parse(self.content, self.content_offset, box)
        code = listing(self.options["of"])
        box += nodes.literal_block(code, code, language="python")
        return [box]


def setup(app: Any) -> dict[str, bool]:
    app.add_directive("source", Source)
    return {"parallel_read_safe": True}
