# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 30s
tests:
  - name: A site that is well raises nothing, though it passes its limit for one scrape and has no demand
    interval: 30s
    input_series:
      - { series: apportion_fleet_grid_watts, values: 3680x10 6000 3700x30 }
      - { series: apportion_fleet_measured_watts, values: 9000x40 }
      - { series: apportion_fleet_export_limit_watts, values: 3680x40 }
      - { series: apportion_fleet_import_limit_watts, values: 0x40 }
      - { series: apportion_fleet_meter_fault, values: 0x40 }
      - { series: apportion_fleet_nodes_in_fallback, values: 3x40 }
      - { series: apportion_fleet_nodes_configured, values: 3x40 }
      - { series: apportion_fleet_nodes_online, values: 3x40 }
      - { series: apportion_aggregator_leader, values: 1x40 }
      - { series: 'apportion_aggregator_leader{instance="standby"}', values: 0x40 }
      - { series: apportion_historian_samples_stored_total, values: 0+100x20 0+100x20 }
      - { series: apportion_historian_alarm, values: 0x40 }
      - { series: apportion_healthy, values: 1x40 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[20m])', eval_time: 20m, exp_samples: [] }

  - name: The meter passes each limit
    interval: 30s
    input_series:
      - { series: apportion_fleet_grid_watts, values: 4180x5 -16000x5 }
      - { series: apportion_fleet_meter_fault, values: 0x11 }
      - { series: apportion_fleet_export_limit_watts, values: 3680x11 }
      - { series: apportion_fleet_import_limit_watts, values: 15000x11 }
    alert_rule_test:
      - alertname: ApportionExportLimitPassed
        eval_time: 2m
        exp_alerts: [{ exp_labels: { severity: critical }, exp_annotations: { summary: The site exports 500 W more than its limit. } }]
      - alertname: ApportionImportLimitPassed
        eval_time: 5m
        exp_alerts: [{ exp_labels: { severity: critical }, exp_annotations: { summary: The site imports 1000 W more than its limit. } }]

  - name: Without a meter the fleet's own total passes the limit
    interval: 30s
    input_series:
      - { series: apportion_fleet_measured_watts, values: 5000x5 }
      - { series: apportion_fleet_export_limit_watts, values: 4000x5 }
    alert_rule_test:
      - alertname: ApportionExportLimitPassed
        eval_time: 2m
        exp_alerts: [{ exp_labels: { severity: critical }, exp_annotations: { summary: The site exports 1000 W more than its limit. } }]

  - name: A lost meter is reported, and the fleet's total is not taken for the site's
    interval: 30s
    input_series:
      - { series: apportion_fleet_meter_fault, values: 1x5 }
      - { series: apportion_fleet_measured_watts, values: 5000x5 }
      - { series: apportion_fleet_export_limit_watts, values: 4000x5 }
    alert_rule_test:
      - { alertname: ApportionExportLimitPassed, eval_time: 2m, exp_alerts: [] }
      - alertname: ApportionMeterLost
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "The grid meter is not trusted, and the site is in its safe state." }

  - name: Nodes fall back or go offline, history stops, and then the aggregator dies
    interval: 30s
    input_series:
      - { series: apportion_fleet_demand_watts, values: 7000x24 }
      - { series: apportion_fleet_nodes_in_fallback, values: 2x24 }
      - { series: apportion_fleet_nodes_configured, values: 6x24 }
      - { series: apportion_fleet_nodes_online, values: 5x24 }
      - { series: apportion_historian_samples_stored_total, values: 500x24 }
      - { series: 'apportion_healthy{service="historian"}', values: 0x24 }
      - { series: apportion_aggregator_leader, values: 1x10 stale }
      - { series: 'up{job="apportion", instance="site:8082"}', values: 1x10 0x14 }
    alert_rule_test:
      - alertname: ApportionNodesInFallback
        eval_time: 3m
        exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: "Nodes in fallback while there is a demand: 2." } }]
      - alertname: ApportionNodesOffline
        eval_time: 6m
        exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: "Nodes offline: 1." } }]
      - alertname: ApportionHistoryNotStored
        eval_time: 11m
        exp_alerts: [{ exp_labels: { severity: warning }, exp_annotations: { summary: The historian stores no samples. } }]
      - alertname: ApportionUnhealthy
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, service: historian }
            exp_annotations: { summary: historian is not healthy. Its /healthz says why. }
      - alertname: ApportionNoLeader
        eval_time: 8m
        exp_alerts: [{ exp_labels: { severity: critical }, exp_annotations: { summary: "No aggregator leads, so every node falls back." } }]
      - alertname: ApportionDown
        eval_time: 9m
        exp_alerts:
          - exp_labels: { severity: critical, job: apportion, instance: "site:8082" }
            exp_annotations: { summary: "site:8082 does not answer." }
