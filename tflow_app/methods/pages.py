"""The pages of the results that belong to one question or method."""

from tflow_app.results.page import Page

METHOD_PAGES: tuple[Page, ...] = ()
