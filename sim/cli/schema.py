"""`repairsim schema`"""

from sim.cli import terminal


def schema() -> None:
    """Print a JSON Schema of model files, for editors.

    \b
    Save it, and name it in the first line of a model file:
      repairsim schema > repairsim.schema.json
      # yaml-language-server: $schema=repairsim.schema.json
    """
    from sim.files.models import schema as model_files
    from sim.results import saving

    terminal.emit(saving.json_text(model_files.schema()))
