"""The model and its properties, in the languages of other tools."""
