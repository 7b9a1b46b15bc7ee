"""Results as files: traces, vectors, JSON, JUnit, SARIF and Markdown."""
