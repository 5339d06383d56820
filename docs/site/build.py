"""What MkDocs needs to make a site of pages that are written to be read on GitHub."""

import html
import importlib
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
PACKAGES = ("ihs_core", "instances", "ihs_mip", "ihs_heuristic", "compare", "ihs_cli")
# Files outside docs/ that the pages link to. The site holds them under the same paths.
LINKED = ("LICENSE", "CITATION.cff", "examples/*.*", "examples/data/*", "tests/optima/*")
# Classes that public functions return, but that no package exports.
RETURNED = {
    "ihs_core": [
        "ihs_core.evaluation.Evaluation",
        "ihs_core.simulation.algorithms.Simulation",
        "ihs_core.simulation.algorithms.Estimate",
    ],
    "compare": [
        "compare.planning.report.Report",
        "compare.planning.sweep.Sweep",
        "compare.studies.study.Study",
        "compare.studies.tuning.Tuning",
        "compare.tradeoff.Frontier",
        "compare.verifying.Verdict",
    ],
}
MATH_FENCE = re.compile(r"^```math\n(.*?)^```", re.MULTILINE | re.DOTALL)
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files, config):
    """Add the README as the home page, the linked files, and a reference for each package."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=re.sub(r'(?<=[("])docs/', "", readme)))
    for path in (path for pattern in LINKED for path in ROOT.glob(pattern)):
        name = path.relative_to(ROOT).as_posix()
        files.append(File.generated(config, name, abs_src_path=str(path)))
    for package in PACKAGES:
        files.append(File.generated(config, f"reference/{package}.md", content=reference(package)))
    return files


def reference(package):
    """List the names of ``__all__`` one by one, so that the lazily imported ones appear too."""
    module = importlib.import_module(package)
    parts = [f"# {package}", module.__doc__, *(f"::: {package}.{name}" for name in module.__all__)]
    if package in RETURNED:
        parts += ["## Returned objects", "Functions above return these. You need not import them."]
        options = "\n    options: {heading_level: 3, show_root_full_path: false}"
        parts += [f"::: {name}{options}" for name in RETURNED[package]]
    return "\n\n".join(parts)


def on_page_markdown(markdown, **_):
    """Point links that leave docs/ at the site's copies, and unfence GitHub's mathematics."""
    markdown = markdown.replace("](../README.md", "](index.md").replace("](../", "](")
    return MATH_FENCE.sub(r"$$\n\1$$", markdown)


def on_page_content(content, page, **_):
    """Turn LaTeX into MathML, which a browser draws without scripts or a network."""

    def typeset(match):
        latex = html.unescape(match[2]).replace("{aligned}", "{align*}")
        mathml = convert(latex, display="block" if match[1] == "div" else "inline")
        if unknown := re.search(r"\\[A-Za-z]+", mathml):
            raise PluginError(f"{page.file.src_uri}: cannot typeset {unknown[0]} in {latex}")
        return f'<{match[1]} class="formula">{mathml}</{match[1]}>'

    return FORMULA.sub(typeset, content)
