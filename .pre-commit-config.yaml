repos:
  - repo: local
    hooks:
      - id: scmt-gate
        name: scmt gate
        entry: make gate
        language: system
        always_run: true # a filter on files would not see those that a commit deletes
        pass_filenames: false
