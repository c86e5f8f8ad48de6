site_name: bandsi
site_description: Symmetry-based indicators for tight-binding and Bogoliubov-de Gennes Hamiltonians
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
markdown_extensions:
  - tables
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            merge_init_into_class: true
            heading_level: 3
nav:
  - Tutorial: index.md
  - Reading a verdict: verdicts.md
  - Conventions: conventions.md
  - Groups and pairings: groups.md
  - Real materials: materials.md
  - Other packages: peers.md
  - Checking a verdict: verify.md
  - Plots and reports: plots.md
  - The command: command.md
  - Many models: screening.md
  - Method: method.md
  - Files and limits: formats.md
  - Speed: speed.md
  - API: api.md
  - Architecture: architecture.md
