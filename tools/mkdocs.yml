site_name: libpalc
docs_dir: ../build/site-source
site_dir: ../build/site
use_directory_urls: false
strict: true
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from elsewhere
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../bindings/python]
          options:
            filters: ["!^_"]
            inherited_members: true
            show_root_heading: true
            show_source: false
            show_bases: false
            docstring_options: {warnings: false}
nav:
  - Overview: README.md
  - Languages: [docs/python.md, docs/matlab.md, docs/c-and-cpp.md, docs/command.md]
  - Tasks: [docs/questions.md, docs/fields.md, docs/inverse.md, docs/case-studies.md, docs/troubleshooting.md]
  - Reference:
      - docs/python-reference.md
      - docs/matlab-reference.md
      - docs/options.md
      - docs/tables.md
      - docs/file-format.md
      - docs/systems.md
  - Inside: [docs/method.md, docs/benchmarks.md, docs/architecture.md]
