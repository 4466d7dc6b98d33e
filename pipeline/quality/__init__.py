"""What is wrong with data: the gate rejects rows, and alerts doubt what it let in."""
