"""Five published models, solved from their own equations and compared with repairsim: `python -m validation`."""
