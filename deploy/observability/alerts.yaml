groups:
  - name: lacewing
    rules:
      - alert: LacewingServiceDown
        expr: count(count by (service) (lacewing_instances)) < 5 or absent(lacewing_instances)
        for: 2m
        labels: { severity: critical }
        annotations: { summary: A service has no instance. /admin/status says which. }
      - alert: LacewingErrors
        expr: >-
          sum by (service) (rate(lacewing_operation_duration_seconds_count{outcome="error"}[5m]))
          / sum by (service) (rate(lacewing_operation_duration_seconds_count[5m])) > 0.02
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "Over 2% of the calls to {{ $labels.service }} fail." }
      - alert: LacewingSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(lacewing_operation_duration_seconds_bucket{service="gateway"}[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: One request in twenty takes over a second. }
      - alert: LacewingOutboxStuck
        expr: max by (service) (lacewing_outbox_age_seconds) > 60
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "The events of {{ $labels.service }} do not reach NATS." }
      - alert: LacewingConsumerBehind
        expr: max by (service, of) (lacewing_consumer_lag) > 1000
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.service }} is far behind in {{ $labels.of }}." }
      - alert: LacewingEventsParked
        expr: max by (service) (lacewing_parked_events) > 0
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.service }} has given up on an event. /admin/events retries it." }
      - alert: LacewingQueueStuck
        expr: max by (of) (min_over_time(lacewing_queue_waiting[30m])) > 10
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The queue of {{ $labels.of }} has not emptied for half an hour." }
      - alert: LacewingMailStalled
        expr: max(lacewing_queue_stalled) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: The mail server hangs on some mail. /admin/mail/waiting says on which. }
      - alert: LacewingDiskFull
        expr: max by (of) (lacewing_disk_full) > 0
        labels: { severity: critical }
        annotations: { summary: "The disk that holds {{ $labels.of }} is full." }
      - alert: LacewingSignInFailures
        expr: sum(increase(lacewing_sign_in_failures_total[10m])) > 100
        labels: { severity: warning }
        annotations: { summary: Over 100 passwords were refused in ten minutes. }
