# conda env create -f environment.yml
# A test keeps this list in step with pyproject.toml. Conda itself has not been run on it.
name: factornb
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.13
  - pandas>=2.2.2
  - matplotlib>=3.10
  - joblib>=1.5
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - papermill>=2.6
  - jupytext>=1.16
  - nbformat>=5.10
  - ipykernel>=6.29.5
  - jinja2>=3.1.2
  - pyyaml>=6.0
  - openpyxl>=3.1
  - pyarrow>=17
  - charset-normalizer>=3.3
  - platformdirs>=4
  - nbconvert>=7.16.5
  - narwhals>=1.30
  - xlrd>=2.0.1
  - filelock>=3.15
  - psutil>=5.9
  - pillow>=10
  - lazy-loader>=0.4
  - jupyterlab>=4.2
  - pytest>=8.2
  - nbval>=0.11
  - pip
  - pip:
      - -e .
