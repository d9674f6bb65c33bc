"""From text or a sheet to a table, and guesses at what its columns hold."""
