"""Background work: solves and other jobs that must not block the window."""
