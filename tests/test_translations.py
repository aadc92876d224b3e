import ast
import re
import runpy
from pathlib import Path
from string import Formatter

import pytest

from sirba.sirba_plugin import cli, language

TOOL = runpy.run_path(str(Path(__file__).parents[1] / ".ci" / "translations.py"))
FRENCH = language.catalogue("fr")
SHOWN = re.compile(
    r"InputError|Note|set_(title|[xy]label)|set(Text|ToolTip|WindowTitle)|push[A-Z]\w+"
    r"|QgsProcessing(Parameter|Output)\w+|addTab|annotate|suptitle"
)


@pytest.fixture
def french(monkeypatch):
    monkeypatch.setenv("SIRBA_LANGUAGE", "fr")
    yield
    monkeypatch.undo()
    language.use_language("en")


def fields(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


def test_every_text_is_translated_and_no_other():
    english = set(TOOL["all_texts"]())
    assert sorted(english - set(FRENCH)) == [], "run python .ci/translations.py, then translate"
    assert sorted(set(FRENCH) - english) == []


def test_translations_keep_their_fields():
    assert [key for key, text in FRENCH.items() if fields(key) != fields(text)] == []


def test_no_sentence_reaches_users_without_translation():
    def literal(node):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        return " ".join(str(part.value) for part in parts if isinstance(part, ast.Constant))

    found = [
        (path.name, node.lineno)
        for path in TOOL["source_files"]()
        if path.suffix == ".py"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and SHOWN.fullmatch(getattr(node.func, "attr", getattr(node.func, "id", "")))
        and any(re.search(r"[A-Za-z]{2,} [a-z]{2,}", literal(one)) for one in node.args)
    ]
    assert found == []


def test_french_changes_the_words_and_leaves_the_tables(french, monkeypatch, tmp_path):
    assert cli.main(["demo", "--out", str(tmp_path / "fr")]) == 0
    monkeypatch.setenv("SIRBA_LANGUAGE", "en")
    assert cli.main(["demo", "--out", str(tmp_path / "en")]) == 0
    report = (tmp_path / "fr" / "report.html").read_text(encoding="utf-8")
    assert 'lang="fr"' in report
    assert "période de retour" in report.lower()
    for name in ("statistics.csv", "quantiles.csv", "correction.csv", "validation.csv"):
        assert (tmp_path / "fr" / name).read_bytes() == (tmp_path / "en" / name).read_bytes()


def test_the_plugin_follows_the_locale_of_qgis(french, monkeypatch, qgis_app):
    from qgis.core import QgsSettings

    import sirba
    from sirba.core.messages import tr

    monkeypatch.delenv("SIRBA_LANGUAGE")
    settings = QgsSettings()
    settings.setValue("locale/overrideFlag", True)
    settings.setValue("locale/userLocale", "fr_FR")
    try:
        sirba.classFactory(None)
    finally:
        settings.remove("locale")
    assert tr("Rainfall study") == "Étude des pluies"
