"""The model that is lifted from the specification, and the engines and analyses on it."""
