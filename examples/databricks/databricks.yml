# UNTESTED: no test of this project reaches Databricks. See docs/how-to/scheduling.md.
bundle:
  name: frtb

variables:
  cluster:
    description: The id of a cluster with Spark 3.5, 4.0 or 4.1, and Python 3.11 or later
  wheel:
    description: The path of the wheel, such as /Volumes/risk/frtb/code/frtb_spark-VERSION-py3-none-any.whl

resources:
  jobs:
    frtb:
      name: frtb
      max_concurrent_runs: 1
      schedule: {quartz_cron_expression: "0 0 22 ? * MON-FRI", timezone_id: UTC}
      parameters:
        - {name: as-of, default: "{{job.start_time.iso_date}}"}
      tasks:
        - task_key: run
          existing_cluster_id: ${var.cluster}
          libraries:
            - whl: ${var.wheel}
          python_wheel_task:
            package_name: frtb_spark
            entry_point: frtb
            parameters:
              - run
              - /Volumes/risk/frtb/in
              - --lake=catalog:risk.frtb
              - --as-of={{job.parameters.as-of}}
              - --holiday-status=0
