"""The tflow window and command line. Importing this package does not load Qt."""
