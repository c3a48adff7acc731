# Prometheus alert rules for Shopwolf. Scrape every policy worker's --metrics-port, and list this file in `rule_files`.
# Each policy worker reports on the whole service, so the rules take one value for each job.

groups:
  - name: shopwolf
    rules:
      - alert: ShopwolfUnhealthy
        expr: max by (job, cause) (shopwolf_unhealthy) == 1
        for: 1m # longer than a failover takes
        labels:
          severity: critical
        annotations:
          summary: "Shopwolf is unhealthy, and the cause is: {{ $labels.cause }}. `shopwolf health` gives the details."

      - alert: ShopwolfNoPolicyWorker
        expr: absent(shopwolf_lag_events)
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: No policy worker of Shopwolf can be scraped, so events may be waiting unseen.

      - alert: ShopwolfEventsWaitLong
        expr: max by (job) (shopwolf_lag_oldest_seconds) > 120 # raise it if a shop's solves are meant to take longer
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: An event has waited more than two minutes for its answer.

      - alert: ShopwolfAlarm
        expr: sum by (job) (increase(shopwolf_alarms_total[10m])) > 0
        labels:
          severity: warning
        annotations:
          summary: A solve failed, a shop could not be served, or the server was full. The policy worker's log says which.

      - alert: ShopwolfEventsRefused
        expr: sum by (job) (increase(shopwolf_rejects_total[10m])) > 0
        labels:
          severity: info
        annotations:
          summary: Events were refused. `shopwolf dead list` shows them.
