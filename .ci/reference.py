"""Write ``docs/algorithms.md`` from the registered algorithms: ``make docs``."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PAGE = Path(__file__).resolve().parents[1] / "docs" / "algorithms.md"
HEAD = """# Algorithm reference

Generated from the code by `make docs`. Run a tool from the Processing Toolbox, the Model
Designer or:

```sh
qgis_process run sirba:study -- INPUT=daily.csv STATIONS=stations.csv OUTPUT=results
```
"""


def page(provider: Any) -> str:
    from sirba.sirba_plugin.base import group_names

    parts = [HEAD]
    for group, title in group_names().items():
        members = sorted(provider.algorithms(), key=lambda one: one.name())
        parts += [f"## {title}\n", *(section(one) for one in members if one.groupId() == group)]
    return "\n".join(parts)


def section(algorithm: Any) -> str:
    text = algorithm.shortHelpString().strip().replace("\n", "\n\n")
    head = ["| Name | Meaning | Default |", "|---|---|---|"]
    title = f"### {algorithm.displayName()}: `{algorithm.id()}`"
    return "\n".join([title, "", text, "", *head, *rows(algorithm), ""])


def rows(algorithm: Any) -> Iterator[str]:
    for parameter in algorithm.parameterDefinitions():
        meaning, default = parameter.description(), parameter.defaultValue()
        if parameter.isDestination():
            meaning, default = f"Output: {meaning}", None
        elif parameter.type() == "enum":
            meaning += ": " + ", ".join(f"`{option}`" for option in parameter.options())
        optional = parameter.flags() & parameter.Flag.FlagOptional
        needed = "" if parameter.isDestination() else "optional" if optional else "required"
        shown = f"{default:g}" if isinstance(default, float) else default
        cell = needed if shown in (None, "") else f"`{shown}`"
        yield f"| `{parameter.name()}` | {meaning} | {cell} |"
    for output in algorithm.outputDefinitions():
        if algorithm.parameterDefinition(output.name()) is None:
            yield f"| `{output.name()}` | Output: {output.description()} | |"


if __name__ == "__main__":
    os.environ["SIRBA_LANGUAGE"] = "en"
    from qgis.core import QgsApplication

    import sirba

    application = QgsApplication([], False)
    application.initQgis()
    plugin = sirba.classFactory(None)
    plugin.initProcessing()
    PAGE.write_text(page(plugin.provider), encoding="utf-8")
    plugin.unload()
    application.exitQgis()
