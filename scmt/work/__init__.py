"""Has the workers do what a command asks for, and gathers their answers."""
