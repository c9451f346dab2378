"""Model files. `loading.py` reads one, through `yaml_document.py` or `json_document.py` and a look at its `sizes.py`.

`demands.py` reads the table that a demand names.
`model_writer.py` writes one, and `schema.py` with `key_meanings.py` makes the JSON Schema.
"""
