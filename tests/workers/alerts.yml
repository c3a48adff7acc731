# For `promtool test rules`. Of two workers, one sees a short failover at minute 2, and both a stall from minute 10.

rule_files: [../../deploy/alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - { series: 'shopwolf_unhealthy{job="a",instance="1",cause="server"}', values: 0 0 1 0x6 1x5 }
      - { series: 'shopwolf_unhealthy{job="a",instance="2",cause="server"}', values: 0x9 1x5 }
      - { series: 'shopwolf_lag_events{job="a",instance="1"}', values: 0x9 5x5 stale }
      - { series: 'shopwolf_lag_oldest_seconds{job="a",instance="1"}', values: 0 0 9 0x6 0+60x5 }
      - { series: 'shopwolf_alarms_total{job="a",instance="1"}', values: 0x11 1x3 }
      - { series: 'shopwolf_rejects_total{job="a",instance="1"}', values: 7x11 9x3 }
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertstate="firing"}[10m])
        eval_time: 10m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - { labels: '{alertname="ShopwolfUnhealthy"}', value: 1 }
          - { labels: '{alertname="ShopwolfEventsWaitLong"}', value: 1 }
          - { labels: '{alertname="ShopwolfAlarm"}', value: 1 }
          - { labels: '{alertname="ShopwolfEventsRefused"}', value: 1 }
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - { labels: '{alertname="ShopwolfNoPolicyWorker"}', value: 1 }
