"""The parts of the pages: widgets in, figures out."""
