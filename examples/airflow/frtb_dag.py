"""The nightly capital run, for Airflow 3. docs/how-to/scheduling.md lists the variables that it needs."""

from datetime import UTC, datetime, timedelta

from airflow.providers.standard.operators.bash import BashOperator
from airflow.sdk import DAG, Param, chain

HOLIDAY = 99  # the exit status at which a task, and all after it, are skipped
# A run that is triggered by hand or by an asset has no logical date, and so no `ds`.
DAY = "{{ params.as_of or ((dag_run.logical_date or dag_run.run_after) | ds) }}"
# Values reach the shell as variables, so that none is taken for a command.
VARIABLES = {
    "FRTB": "{{ var.value.get('frtb_command', 'frtb') }}",
    "INPUTS": "{{ var.value.frtb_inputs }}",
    "CONFIG": "{{ var.value.frtb_config }}",
    "LAKE": "{{ var.value.frtb_lake }}",
    "DAY": DAY,
}
STAGES = {
    "ingest": f'ingest "$INPUTS/$DAY" --config "$CONFIG" --holiday-status {HOLIDAY}',
    "explode": "explode",
    "standardised": "standardised --if-needed",
    "modelled": "modelled --if-needed",
}

with DAG(
    "frtb",
    schedule="0 22 * * 1-5",
    start_date=datetime(2024, 1, 1, tzinfo=UTC),
    catchup=False,
    max_active_runs=1,  # Each date builds on the history and the backtest of the one before.
    params={"as_of": Param(None, type=["null", "string"], format="date", description="The run date")},
) as dag:
    tasks = [
        BashOperator(
            task_id=stage,
            bash_command=f'$FRTB stage {words} --lake "$LAKE" --as-of "$DAY" --log-format json',
            env=VARIABLES,
            append_env=True,
            skip_on_exit_code=HOLIDAY,
            retries=2,
            retry_delay=timedelta(minutes=5),
        )
        for stage, words in STAGES.items()
    ]
    chain(*tasks)
