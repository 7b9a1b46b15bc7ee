name: scmt gate

on:
  pull_request:
  push:
    branches: ["**"]

permissions:
  actions: read
  contents: read
  security-events: write

env:
  # The git URL of scmt. End it in @ and a commit, so that each run uses the same version.
  SCMT_URL: "@URL@"

jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the gate reads the base revision
          submodules: recursive
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Install scmt
        run: pip install "${SCMT_URL:?Write the git URL of scmt at the top of this workflow.}"
      - name: Gate
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
          BEFORE: ${{ github.event.before }}
          DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
        run: |
          BASE=${BASE:-$(sh .ci/base "$BEFORE" "$GITHUB_REF_NAME" "$DEFAULT_BRANCH")}
          scmt gate --base "$BASE" --junit gate.xml --sarif gate.sarif --markdown gate.md
      - name: Summary
        if: always() && hashFiles('gate.md') != ''
        run: cat gate.md >> "$GITHUB_STEP_SUMMARY"
      - name: Annotations # needs code scanning; without it, remove this step
        if: always() && hashFiles('gate.sarif') != ''
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: gate.sarif
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: counterexamples
          path: |
            traces/
            gate.xml
