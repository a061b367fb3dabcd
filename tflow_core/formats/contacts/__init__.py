"""Contact plans: one module a format, and the steps that they share."""
