"""What several engines use: the simulator, the bounded search, and analyses of a system."""
