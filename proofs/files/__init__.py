"""Text, TOML and configurations as users save them, and output files that are written safely."""
