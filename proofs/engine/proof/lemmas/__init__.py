"""Finds the lemmas that a proof needs: facts about the state that one cycle leaves behind."""
