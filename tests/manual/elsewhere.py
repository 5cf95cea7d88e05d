"""The manual's commands that test_commands.py cannot run.

Each is known by its page and its first words. Beside it stands the test that runs it, with that test's own
places and dates, or else the reason why no test can.
"""

_INSTALLED = "tests/system/test_installation.py::test_the_demo_gives_sparks_capital_with_no_java"
_NIGHTLY = (
    "tests/system/test_clusters.py::test_the_manuals_nightly_job_goes_from_s3_to_s3_and_diff_needs_no_jvm"
)
_STAGES = (
    "tests/system/test_clusters.py::test_spark_submit_gives_the_local_result_though_an_executor_is_killed"
)
_CONNECT = "tests/system/test_clusters.py::test_spark_connect_gives_the_local_result_in_a_catalog"
_STORE = "tests/stores/test_commands.py::test_a_run_and_every_question_on_it"

NOT_RUN = {
    "README.md": {
        "make demo": "It installs into the checkout, and then takes minutes.",
        "make test": "It is the suite itself.",
        "pip install .": _INSTALLED,
    },
    "docs/start/first-run.md": {"pip install .": _INSTALLED},
    "docs/start/public-history.md": {
        "frtb run examples/public-history": (
            "tests/system/test_installation.py::test_the_public_history_example_runs_with_no_java"
        ),
        "frtb stress-search": "It reads the lake of a run that needs downloads.",
        "frtb backfill examples/public-history": (
            "tests/pipeline/test_internal_models.py::"
            "test_the_public_history_example_has_exceptions_in_both_crises"
        ),
    },
    "docs/how-to/engines.md": {
        "frtb run demo --lake lake --engine spark": (
            "tests/system/test_installation.py::test_a_wheel_runs_the_demo_on_spark_and_reports_with_no_maven"
        )
    },
    "docs/how-to/clusters.md": {
        'spark-submit --master "$MASTER"': _NIGHTLY,
        'frtb report --lake "$RISK/lake"': _NIGHTLY,
        "submit": _STAGES,
        "SPARK_REMOTE=": _CONNECT,
        "spark-submit --py-files frtb_spark.zip jobs/command.py diff": (
            "tests/system/test_catalog_questions.py::test_a_question_has_the_same_answer"
        ),
    },
    "docs/how-to/stores.md": {
        "frtb run s3://": _STORE,
        "frtb diff --lake s3://": _STORE,
        "frtb report --lake s3://": _STORE,
    },
    "docs/how-to/scheduling.md": {
        "airflow dags test": "tests/system/test_airflow.py::test_a_business_day_is_published",
        "airflow dags trigger": "It needs a running scheduler, which no test starts.",
    },
    "docs/reference/performance.md": {"make bench": "The benchmarks take hours."},
}
