# For conda and Binder, which understands only one fixed version of Python.
name: tasep-companion
channels:
  - conda-forge
dependencies:
  - python=3.11
  - biopython>=1.85
  - charset-normalizer>=3.4
  - click>=8.2
  - filelock>=3.30
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - joblib>=1.5
  - jupyterlab>=4.3
  - lazy-loader>=0.4
  - matplotlib>=3.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - pillow>=11
  - psutil>=6
  - python-flint>=0.8
  - scipy>=1.15
  - sympy>=1.14
  - tqdm>=4.67
  - pip
  - pip:
      - -e .
