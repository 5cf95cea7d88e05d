"""The manual's commands that need more than a folder, so that test_commands.py cannot run them.

Each is known by its page and its first words. Beside it stands the test that runs it as written, or else the
reason why no test can.
"""

_IN_SYSTEM = "tests/system/test_manual.py::"
_INSTALLED = f"{_IN_SYSTEM}test_pip_installs_a_command_that_runs_the_demo_on_both_engines"
_CATALOG = f"{_IN_SYSTEM}test_connect_writes_a_lake_in_a_catalog_that_spark_submit_reads"
_NIGHTLY = (
    "tests/system/test_clusters.py::test_the_manuals_nightly_job_goes_from_s3_to_s3_and_diff_needs_no_jvm"
)

ELSEWHERE = {
    "README.md": {
        "make demo": f"{_IN_SYSTEM}test_a_fresh_checkout_makes_the_demo_and_the_site",
        "make test": "It is the suite itself.",
        "pip install .": _INSTALLED,
    },
    "docs/start/first-run.md": {"pip install .": _INSTALLED},
    "docs/start/public-history.md": {"frtb ": f"{_IN_SYSTEM}test_the_public_history_example"},
    "docs/how-to/engines.md": {"frtb run demo --lake lake --engine spark": _INSTALLED},
    "docs/how-to/clusters.md": {
        'spark-submit --master "$MASTER"': _NIGHTLY,
        'frtb report --lake "$RISK/lake"': _NIGHTLY,
        "submit": f"{_IN_SYSTEM}test_the_stages_are_submitted_one_at_a_time",
        "SPARK_REMOTE=": _CATALOG,
        "spark-submit --py-files frtb_spark.zip jobs/command.py diff": _CATALOG,
    },
    "docs/how-to/stores.md": {"frtb ": f"{_IN_SYSTEM}test_a_run_and_its_questions_in_a_store"},
    "docs/how-to/scheduling.md": {
        "airflow ": "tests/system/test_airflow.py::test_the_manuals_commands_run_a_date_and_trigger_it"
    },
    "docs/reference/performance.md": {"make bench": "Benchmarks need a quiet machine, and are no tests."},
}
