# For conda and Binder. pip takes the dependencies from pyproject.toml.
name: tasep-companion
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -e .
