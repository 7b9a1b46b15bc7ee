"""Holds the lifted model, python-statemachine and the properties against each other."""
