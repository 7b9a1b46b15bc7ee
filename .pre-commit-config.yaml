repos:
  - repo: local
    hooks:
      - id: scmt-gate
        name: scmt gate
        entry: make gate
        language: system
        files: ^(machines|properties)/
        pass_filenames: false
