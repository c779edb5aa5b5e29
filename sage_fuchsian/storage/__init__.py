"""Records, and the files and processes of a survey. Private."""
