"""`listing.py` gives a model's states and transitions by name, and `drawing.py` as Graphviz or Mermaid source."""
