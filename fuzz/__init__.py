"""Coverage-guided fuzzing of the readers, with atheris. `python -m fuzz --help` tells how."""
