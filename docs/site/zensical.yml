site_name: intermodal-hubs
use_directory_urls: false

theme:
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [site/style.css]

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Using it:
      - Which problem is mine?: problems.md
      - Files: files.md
      - Planning: planning.md
      - Rules: rules.md
      - Commands: commands.md
      - Options: options.md
      - Studies: studies.md
      - Programs: programs.md
      - Cluster: cluster.md
      - Certificates: certificates.md
  - How it works:
      - Model: model.md
      - Paper: paper.md
      - Formulations: formulations.md
      - Exact method: exact.md
      - Glossary: glossary.md
      - Heuristics: heuristics.md
      - Uncertainty: uncertainty.md
  - Results:
      - Experiments: experiments.md
      - Benchmarks: benchmarks.md
      - Known optima: tests/optima/README.md
  - API reference:
      - Overview: api.md
      - ihs_core: reference/ihs_core.md
      - instances: reference/instances.md
      - ihs_mip: reference/ihs_mip.md
      - ihs_heuristic: reference/ihs_heuristic.md
      - compare: reference/compare.md
      - ihs_cli: reference/ihs_cli.md
  - Architecture: architecture.md
  - Adding a variant: variants.md

validation:
  invalid_links: true
  invalid_link_anchors: true

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false
