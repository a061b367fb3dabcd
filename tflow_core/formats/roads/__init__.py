"""Road and building networks: one module a format, and the rules that they share."""
