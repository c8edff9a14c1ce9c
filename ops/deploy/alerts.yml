# Prometheus rules for nodes that are scraped as the job "shiqu".
groups:
  - name: shiqu
    rules:
      - alert: ShiquHistoryDisagrees
        expr: shiqu_alarm == 1
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "The stream is not the history that {{ $labels.instance }} holds. Run shiqu status." }
      - alert: ShiquDown
        expr: up{job="shiqu"} == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} does not answer." }
      - alert: ShiquCannotWrite
        expr: shiqu_writable == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} is read-only. Run shiqu status." }
      - alert: ShiquWritesUnconfirmed
        expr: increase(shiqu_unknown_outcomes_total[5m]) > 2
        labels: { severity: critical }
        annotations: { summary: "NATS does not acknowledge writes. If its disk was full, free space and restart it." }
      - alert: ShiquOverloaded
        expr: increase(shiqu_overloads_total[5m]) > 0
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} turns commands away." }
      - alert: ShiquManyDenials
        expr: increase(shiqu_denials_total[10m]) > 100
        labels: { severity: warning }
        annotations: { summary: "Many calls to {{ $labels.instance }} lack a valid token, password or role." }
      - alert: ShiquBackupOld
        # One node's backup serves a whole cluster. A node that never had one gives no age.
        expr: min(shiqu_backup_age_seconds) > 2 * 86400 or (count(shiqu_position) unless count(shiqu_backup_age_seconds))
        for: 1h
        labels: { severity: warning }
        annotations: { summary: "No good backup was written in the last two days." }
      - alert: ShiquNatsUnsynced
        expr: shiqu_nats_unsynced > 0
        labels: { severity: critical }
        annotations: { summary: "A nats-server of {{ $labels.instance }} lacks sync_interval: always. Run shiqu status." }
