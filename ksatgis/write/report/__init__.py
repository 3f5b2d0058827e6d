"""report.html and logs.html: two self-contained pages, fit to print for a design file."""

from ksatgis.write.report.logs import write_logs
from ksatgis.write.report.page import write_report
from ksatgis.write.report.rendering import prepare_report

__all__ = ["prepare_report", "write_logs", "write_report"]
