"""Margins: how tight an entry's deadline can be, and which values of a parameter it allows.

Both are searches over many questions to the prover, and each answer comes from the kernel.
`deadlines.py` and `parameters.py` hold the two searches. Each gives its result again whenever it
knows more, so a search that runs out of time still leaves the bounds that it had.
"""
