site_name: Quince
docs_dir: ../../build/site/source
site_dir: ../../build/site/html
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
extra_css: [katex/katex.min.css, site.css]
extra_javascript: [katex/katex.min.js, formulas.js]
markdown_extensions:
  - pymdownx.arithmatex: {generic: true, inline_syntax: []}
nav:
  - Overview: README.md
  - Start:
      - docs/install.md
      - docs/tutorial.md
  - Guides:
      - docs/run.md
      - docs/fitting.md
      - docs/verdict.md
      - docs/suggest.md
      - docs/campaigns.md
      - docs/optimize.md
      - docs/decisions.md
      - docs/uncertainty.md
      - docs/calibrate.md
      - docs/export.md
  - Kinds of data:
      - docs/noise.md
      - docs/fidelity.md
      - docs/curves.md
      - docs/pass-fail.md
      - docs/maps.md
      - docs/meshes.md
  - Points and models:
      - docs/domains.md
      - docs/designs.md
      - docs/measure.md
      - docs/nodes.md
      - docs/automatic.md
      - docs/models.md
      - docs/studies.md
  - Languages:
      - docs/python.md
      - docs/cpp.md
      - docs/c.md
      - docs/fortran.md
      - docs/r.md
  - Methods:
      - docs/methods/processes.md
      - docs/methods/automatic.md
      - docs/methods/validation.md
      - docs/methods/outputs.md
      - docs/methods/acquisition.md
      - docs/methods/optimize.md
      - docs/methods/uncertainty.md
      - docs/methods/calibration.md
      - docs/methods/designs.md
      - docs/methods/lattices.md
      - docs/methods/covering.md
      - docs/methods/nodes.md
      - docs/methods/reproduction.md
  - Reference:
      - docs/command.md
      - reference/flags.md
      - reference/python.md
      - C++ names: reference/cpp/namespacequince.html
      - docs/files.md
      - docs/model-file.md
      - docs/limits.md
      - docs/benchmarks.md
      - docs/architecture.md
      - CHANGELOG.md
