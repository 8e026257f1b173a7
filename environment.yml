name: panelroots
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14  # those that every supported machine can use
  - pip
  - pip:
      - -r requirements.lock
      - -e .
