"""The open scenario: undo, selection, saving and recovery."""
