"""Reports, pictures and animations of an answer. `write_report` is the public interface."""

from tflow_app.reports.writing import write_report

__all__ = ["write_report"]
