"""The main window: its layout, menus, start page and file commands."""
