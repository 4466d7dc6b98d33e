"""What is shown, sent or saved for people and other tools."""
