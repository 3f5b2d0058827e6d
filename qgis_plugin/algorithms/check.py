"""ksatgis:check"""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputNumber

from ..runtime.engine import run_engine
from ..runtime.interpreter import find_interpreter
from .base import Algorithm, Values
from .findings import log_findings
from .project_file import PROJECT_FILE, write_project
from .settings import add_settings, changed_settings, in_group
from .tables import add_tables, chosen_tables, offer_imported_input, save_tables


class CheckInputs(Algorithm):
    NAME = "check"
    TITLE = "Check the input"
    HELP = (
        "Reads the layers as <b>Map Ksat along a road</b> would, and lists in the log all that would be "
        "repaired, assumed or left out, with its layer, row and boring.\nNothing is written or changed."
    )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        add_tables(self)
        add_settings(self, in_group("Input"))
        offer_imported_input(self)
        self.addOutput(QgsProcessingOutputNumber("ERRORS", "Findings of input left out"))
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", "Findings of input repaired or assumed"))

    def gather(self, parameters: Values, context: QgsProcessingContext) -> None:
        self._settings = changed_settings(self, parameters, context)
        self._tables = chosen_tables(self, parameters, context)

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        severities: list[str] = []

        def tell(report: Values) -> None:
            log_findings(report["findings"], feedback, examples=25)
            counts = (f"{name.replace('_', ' ')}: {count:,}" for name, count in report["counts"].items())
            feedback.pushInfo(", ".join(counts).capitalize())
            severities.extend(finding["severity"] for finding in report["findings"])

        interpreter = find_interpreter(feedback)
        with TemporaryDirectory(prefix="ksatgis-") as scratch:
            project_file = Path(scratch) / PROJECT_FILE
            tables = save_tables(self._tables, Path(scratch), feedback)
            write_project(project_file, tables, self._settings)
            run_engine(interpreter, ["check", str(project_file), "--json"], feedback, tell)
        return {"ERRORS": severities.count("error"), "WARNINGS": severities.count("warning")}
