name: gate

on:
  pull_request:
  push:
    branches: [main]

permissions:
  actions: read
  contents: read
  security-events: write

jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the gate reads the base revision
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Gate
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        run: make gate ARGS="${BASE:+--base $BASE} --junit gate.xml --sarif gate.sarif --markdown gate.md"
      - name: Summary
        if: always() && hashFiles('gate.md') != ''
        run: cat gate.md >> "$GITHUB_STEP_SUMMARY"
      - name: Annotations # needs code scanning; without it, remove this step
        if: always() && hashFiles('gate.sarif') != ''
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: gate.sarif
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: counterexamples
          path: |
            traces/
            gate.xml
