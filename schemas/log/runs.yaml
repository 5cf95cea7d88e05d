doc: The log of runs, written last. Reading a table at the version given here never shows a half-written run.
grain: one run, or one stage job of a run
kept_by: log
columns:
  run_id: {type: text, doc: Shared by the stage jobs of one run.}
  as_of: shared
  rulebook: shared
  currency: shared
  approaches: {type: texts, doc: The approaches whose results this row published.}
  stages: {type: texts, doc: "The stages that this row covers: `ingest`, `explode`, `standardised`, `modelled`; or `stress_search`, `backtest` or `migrate`."}
  status: {type: text, doc: "`complete`, `incomplete` (rows were refused and the run went on) or `failed` (bad input)."}
  rejected_rows: {type: integer, doc: Input rows refused.}
  warnings: {type: texts, doc: What the run printed as warnings.}
  error: {type: text, doc: Why it failed.}
  started_at: {type: timestamp, doc: UTC.}
  published_at: {type: timestamp, doc: "When it took its turn to write, UTC. Of two runs, the later one counts."}
  finished_at: {type: timestamp, doc: UTC.}
  seconds: {type: number_map, doc: Time by stage.}
  table_versions: {type: integer_map, doc: The Delta version of each table that holds the run's rows.}
  row_counts: {type: integer_map, doc: "The rows that it wrote, by `table` or `table/approach`."}
  input_versions: {type: text_map, doc: "Each input's Delta version, or its size and modification time."}
  settings: {type: text, doc: "The settings in force, as JSON."}
  rulebook_content: {type: text, doc: "The rulebook after overrides, as JSON."}
  rulebook_hash: {type: text, doc: SHA-256 of the rulebook after overrides.}
  engine_version: {type: text, doc: The version of frtb-spark.}
  format_version: {type: integer, doc: The lake's format. A reader refuses one newer than its own.}
  engine: {type: text, doc: "`embedded` or `spark`. It is blank in a row from before there was a choice, which Spark wrote."}
  market_batch: {type: text, doc: "Under `store_history_once`, the batch that it added to `market_history`."}
  market_base: {type: text, doc: The earlier batch that this one builds on. It is blank for the first.}
  shocks_batch: {type: text, doc: The batch that it added to `shocks_history`.}
  shocks_base: {type: text, doc: The earlier batch that this one builds on.}
