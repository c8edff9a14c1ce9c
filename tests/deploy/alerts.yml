# For `promtool test rules`: each alert is quiet while all is well, and fires when it is not.
rule_files: [../../ops/deploy/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'shiqu_alarm{job="shiqu", instance="a"}', values: 0x4 1x5 }
    alert_rule_test:
      - { alertname: ShiquHistoryDisagrees, eval_time: 4m, exp_alerts: [] }
      - alertname: ShiquHistoryDisagrees
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, job: shiqu, instance: a }
            exp_annotations: { summary: "The stream is not the history that a holds. Run shiqu status." }
  - interval: 1m
    input_series:
      - { series: 'up{job="shiqu", instance="a"}', values: 1x4 0x5 }
    alert_rule_test:
      - { alertname: ShiquDown, eval_time: 6m, exp_alerts: [] }
      - alertname: ShiquDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical, job: shiqu, instance: a }
            exp_annotations: { summary: "a does not answer." }
  - interval: 1m
    input_series:
      - { series: 'shiqu_writable{job="shiqu", instance="a"}', values: 1x4 0x5 }
    alert_rule_test:
      - { alertname: ShiquCannotWrite, eval_time: 6m, exp_alerts: [] }
      - alertname: ShiquCannotWrite
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical, job: shiqu, instance: a }
            exp_annotations: { summary: "a is read-only. Run shiqu status." }
  - interval: 1m
    input_series:
      - { series: 'shiqu_unknown_outcomes_total{job="shiqu", instance="a"}', values: 0x4 1x5 9x2 }
    alert_rule_test:
      - { alertname: ShiquWritesUnconfirmed, eval_time: 9m, exp_alerts: [] }
      - alertname: ShiquWritesUnconfirmed
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: critical, job: shiqu, instance: a }
            exp_annotations: { summary: "NATS does not acknowledge writes. If its disk was full, free space and restart it." }
  - interval: 1m
    input_series:
      - { series: 'shiqu_overloads_total{job="shiqu", instance="a"}', values: 0x4 1x2 }
    alert_rule_test:
      - { alertname: ShiquOverloaded, eval_time: 4m, exp_alerts: [] }
      - alertname: ShiquOverloaded
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, job: shiqu, instance: a }
            exp_annotations: { summary: "a turns commands away." }
  - interval: 1m
    input_series:
      - { series: 'shiqu_denials_total{job="shiqu", instance="a"}', values: 0+2x10 200x2 }
    alert_rule_test:
      - { alertname: ShiquManyDenials, eval_time: 10m, exp_alerts: [] }
      - alertname: ShiquManyDenials
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, job: shiqu, instance: a }
            exp_annotations: { summary: "Many calls to a lack a valid token, password or role." }
  - interval: 1m
    input_series:
      - { series: 'shiqu_position{job="shiqu", instance="a"}', values: 9x240 }
      - { series: 'shiqu_backup_age_seconds{job="shiqu", instance="a"}', values: 165600+60x240 }
    alert_rule_test:
      - { alertname: ShiquBackupOld, eval_time: 2h, exp_alerts: [] }
      - alertname: ShiquBackupOld
        eval_time: 4h
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "No good backup was written in the last two days." }
  - interval: 1m
    input_series:
      - { series: 'shiqu_position{job="shiqu", instance="a"}', values: 9x90 }
    alert_rule_test:
      - { alertname: ShiquBackupOld, eval_time: 30m, exp_alerts: [] }
      - alertname: ShiquBackupOld
        eval_time: 70m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "No good backup was written in the last two days." }
  - interval: 1m
    input_series:
      - { series: 'shiqu_nats_unsynced{job="shiqu", instance="a"}', values: 0x4 1x2 }
    alert_rule_test:
      - { alertname: ShiquNatsUnsynced, eval_time: 4m, exp_alerts: [] }
      - alertname: ShiquNatsUnsynced
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, job: shiqu, instance: a }
            exp_annotations: { summary: "A nats-server of a lacks sync_interval: always. Run shiqu status." }
