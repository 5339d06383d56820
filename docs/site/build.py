"""Makes a site of pages that are written to be read on GitHub. `make docs` runs it.

The pages are copied and adapted, Zensical builds them, and then their mathematics is typeset.
"""

import html
import importlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from latex2mathml.converter import convert

ROOT = Path(__file__).parents[2]
PACKAGES = ("ihs_core", "instances", "ihs_mip", "ihs_heuristic", "compare", "ihs_cli")
# Files outside docs/ that the pages link to. The site holds them under the same paths.
LINKED = ["LICENSE", "CITATION.cff", "examples/*.*", "examples/data/*", "tests/optima/*"]
LINKED += ["ihs_mip/certificates/checker.py"]
# Classes that public functions return, but that no package exports.
RETURNED = {
    "ihs_core": [
        "ihs_core.evaluation.Evaluation",
        "ihs_core.simulation.algorithms.Simulation",
        "ihs_core.simulation.algorithms.Estimate",
    ],
    "ihs_mip": ["ihs_mip.diagnosis.Diagnosis"],
    "compare": [
        "compare.planning.report.Report",
        "compare.planning.sweep.Sweep",
        "compare.studies.study.Study",
        "compare.studies.tuning.Tuning",
        "compare.planning.frontier.Frontier",
        "compare.checking.verifying.Verdict",
    ],
}
MATH_FENCE = re.compile(r"^```math\n(.*?)^```", re.MULTILINE | re.DOTALL)
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def gather(pages: Path) -> None:
    """The manual, the README as the home page, the linked files, and each package's reference."""
    shutil.copytree(ROOT / "docs", pages, ignore=shutil.ignore_patterns("*.py", "*.yml", "__*"))
    for page in pages.glob("*.md"):
        page.write_text(adapted(page.read_text("utf-8")), "utf-8")
    readme = re.sub(r'(?<=[("])docs/', "", (ROOT / "README.md").read_text("utf-8"))
    (pages / "index.md").write_text(readme, "utf-8")
    for path in (path for pattern in LINKED for path in ROOT.glob(pattern)):
        (copy := pages / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    (pages / "reference").mkdir()
    for package in PACKAGES:
        (pages / "reference" / f"{package}.md").write_text(reference(package), "utf-8")


def reference(package: str) -> str:
    """List the names of ``__all__`` one by one, so that the lazily imported ones appear too."""
    module = importlib.import_module(package)
    parts = [f"# {package}", module.__doc__, *(f"::: {package}.{name}" for name in module.__all__)]
    if package in RETURNED:
        parts += ["## Returned objects", "Functions above return these. You need not import them."]
        options = "\n    options: {heading_level: 3, show_root_full_path: false}"
        parts += [f"::: {name}{options}" for name in RETURNED[package]]
    return "\n\n".join(parts)


def adapted(markdown: str) -> str:
    """Point links that leave docs/ at the site's copies, and unfence GitHub's mathematics."""
    markdown = markdown.replace("](../README.md", "](index.md").replace("](../", "](")
    return MATH_FENCE.sub(r"$$\n\1$$", markdown)


def typeset(page: Path) -> None:
    """Turn LaTeX into MathML, which a browser draws without scripts or a network."""

    def formula(match: re.Match[str]) -> str:
        latex = html.unescape(match[2]).replace("{aligned}", "{align*}")
        mathml = convert(latex, display="block" if match[1] == "div" else "inline")
        if unknown := re.search(r"\\[A-Za-z]+", mathml):
            sys.exit(f"{page.name}: cannot typeset {unknown[0]} in {latex}")
        return f'<{match[1]} class="formula">{mathml}</{match[1]}>'

    page.write_text(FORMULA.sub(formula, page.read_text("utf-8")), "utf-8")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        gather(folder / "docs")
        shutil.copy(Path(__file__).with_name("zensical.yml"), settings := folder / "mkdocs.yml")
        build = [sys.executable, "-m", "zensical", "build", "--strict", "--config-file", settings]
        if status := subprocess.run(build, cwd=folder).returncode:
            sys.exit(status)
        for page in (folder / "site").rglob("*.html"):
            typeset(page)
        shutil.rmtree(ROOT / "site", ignore_errors=True)
        shutil.copytree(folder / "site", ROOT / "site")


if __name__ == "__main__":
    main()
