site_name: railhorizon
site_dir: build/manual
strict: true
use_directory_urls: false # so that it opens from a disk, without a server
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from the internet
extra_css: [manual.css]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences]
validation: { omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn }
nav:
  - Start: [index.md, install.md, tutorial.md]
  - Guides:
      - guides/closure.md
      - guides/one-track-out.md
      - guides/buses-and-diversions.md
      - guides/contingency-plan.md
      - guides/spare-units.md
      - guides/past-day.md
      - guides/own-policy.md
      - guides/step-by-step.md
      - guides/cluster.md
      - guides/small-jobs.md
  - Reference:
      - reference/commands.md
      - reference/railway.md
      - reference/demand.md
      - reference/gtfs.md
      - reference/records.md
      - reference/own-tables.md
      - reference/scenarios.md
      - reference/rules.md
      - reference/results.md
      - reference/report.md
      - reference/replay.md
      - reference/studies.md
      - reference/vulnerability.md
      - reference/api.md
      - reference/glossary.md
  - Background:
      - background/model.md
      - background/limits.md
      - background/evidence.md
      - background/control.md
      - background/traffic.md
      - background/passengers.md
      - background/cost.md
      - background/durations.md
      - background/objective.md
      - background/solvers.md
      - background/delays.md
      - background/example.md
  - The project: [upgrading.md, architecture.md]
