# `make site` builds the manual into build/site. The site loads nothing from a network.
site_name: frtb-spark
site_description: FRTB market-risk capital from trades, on Spark and Delta Lake
site_dir: build/site
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.sections, navigation.footer, content.code.copy, search.highlight]

plugins: [search]
use_directory_urls: false  # Links then work from a disk too, though the search needs a web server.
extra_css: [assets/manual.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # A repository host makes anchors this way, so one link serves there and here.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Home: index.md
  - Getting started:
      - start/first-run.md
      - start/your-book.md
      - start/public-history.md
  - How-to:
      - Ask questions:
          - how-to/explain.md
          - how-to/diff.md
          - how-to/what-if.md
          - how-to/nominate.md
          - how-to/report.md
          - how-to/comparison.md
          - how-to/recipes.md
      - Load a book:
          - how-to/check.md
          - how-to/extracts.md
          - how-to/importing.md
          - how-to/own-pricers.md
      - Describe the firm:
          - how-to/hierarchy.md
          - how-to/limits.md
          - how-to/groups.md
      - Run it every night:
          - how-to/scheduling.md
          - how-to/lake.md
          - how-to/history.md
          - how-to/engines.md
          - how-to/clusters.md
          - how-to/stores.md
          - how-to/upgrading.md
  - Methodology:
      - Standardised approaches:
          - methodology/basel-2019.md
          - methodology/eu-and-uk.md
          - methodology/funds.md
          - methodology/securitisations.md
          - methodology/simplified.md
          - methodology/basel-2013.md
          - methodology/bafin-2012.md
      - Internal models:
          - methodology/internal-models.md
          - methodology/expected-shortfall.md
          - methodology/default-model.md
          - methodology/desk-tests.md
          - methodology/eu-internal-models.md
          - methodology/mar30-33.md
      - Across approaches:
          - methodology/boundary.md
          - methodology/allocation.md
          - methodology/returns.md
          - methodology/best-study.md
      - Pricing:
          - methodology/valuation.md
          - methodology/coupons.md
          - methodology/early-exercise.md
          - methodology/barriers.md
          - methodology/averages-and-quantos.md
          - methodology/swap-rates-and-inflation.md
          - methodology/credit-models.md
          - methodology/ore-prices.md
  - Reference:
      - General:
          - reference/commands.md
          - reference/settings.md
          - reference/python.md
          - reference/tables.md
          - reference/performance.md
          - reference/glossary.md
      - Inputs:
          - reference/inputs.md
          - reference/instruments.md
          - reference/legs.md
          - reference/sensitivities.md
          - reference/market-quotes.md
          - reference/conventions.md
          - reference/codes.md
      - Imported products:
          - reference/importing-ore-rates.md
          - reference/importing-ore-markets.md
          - reference/importing-fpml-rates.md
          - reference/importing-fpml-markets.md
  - Contributing:
      - contributing/architecture.md
      - contributing/development.md
