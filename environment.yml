# The packages that sparefront needs, for conda. Then, in this environment: pip install --no-deps .
name: sparefront
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.16
  - pip
  - pip:
      - jax>=0.10.2,!=0.11.*,<0.13
      - jinja2>=3.1
      - llvmlite>=0.44
      - matplotlib>=3.9
      - ml_dtypes<0.6; python_version < '3.12'
      - moocore>=0.3
      - numba>=0.61
      - numpy>=2.2
      - openpyxl>=3.1
      - platformdirs>=4.2
      - polars>=2.2
      - psutil>=6
      - pydantic>=2.11
      - python-calamine>=0.11
      - pyyaml>=6
      - rich>=14
      - scipy>=1.15
      - snakemake>=9.27,<10
      - typer>=0.20
      - xlsxwriter>=3.2
