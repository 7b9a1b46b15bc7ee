"""The requirement register: a module for each block, with its `REQUIREMENTS`."""
