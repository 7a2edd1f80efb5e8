# The hook runs the tools of the active environment, so that it and CI never disagree.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and import-linter
        entry: .ci/lint
        language: system
        types: [python]
        pass_filenames: false
