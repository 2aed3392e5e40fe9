site_name: tempokit
site_dir: build/site
use_directory_urls: false
strict: true
# No script or style comes from another host.
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site.css]
hooks: [scripts/site_hook.py]
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [core]
          options: {heading_level: 3, show_source: false, show_root_toc_entry: false, merge_init_into_class: true, separate_signature: true, docstring_section_style: list}
nav:
  - Home: index.md
  - Guides:
      - guides/collector.md
      - guides/dj.md
      - guides/beets.md
      - guides/producer.md
      - guides/live.md
      - guides/researcher.md
      - glossary.md
  - Reference:
      - reference/installing.md
      - reference/command-line.md
      - reference/api.md
      - reference/beets.md
      - reference/essentia.md
      - reference/sonic-visualiser.md
      - reference/tags.md
      - reference/library.md
      - reference/review.md
      - reference/systems.md
      - reference/beats.md
      - reference/exports.md
      - reference/genres.md
      - reference/training.md
      - reference/strategies.md
      - reference/models.md
      - reference/accuracy.md
      - reference/speed.md
      - reference/evaluation.md
  - Development:
      - contributing.md
      - reference/architecture.md
      - reference/decoder.md
