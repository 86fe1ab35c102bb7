# Alert rules for a site that runs unattended. Scrape /metrics of the aggregators and the historian as the job "apportion".
# A figure that is unknown is absent from /metrics, so no rule here takes an unknown for 0. docs/monitoring.md says more.
groups:
  - name: apportion
    rules:
      # Power at the grid connection: the meter's reading, or the fleet's own total where there is no meter.
      - record: apportion:site_watts
        expr: apportion_fleet_grid_watts or (apportion_fleet_measured_watts unless apportion_fleet_meter_fault)

      # A load that switches passes the limit until the fleet has followed, which takes seconds. 100 W allows for a meter's noise.
      - alert: ApportionExportLimitPassed
        expr: apportion:site_watts - apportion_fleet_export_limit_watts > 100
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The site exports {{ $value | printf "%.0f" }} W more than its limit.

      - alert: ApportionImportLimitPassed
        expr: -apportion:site_watts - apportion_fleet_import_limit_watts > 100
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The site imports {{ $value | printf "%.0f" }} W more than its limit.

      - alert: ApportionMeterLost
        expr: apportion_fleet_meter_fault == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The grid meter is not trusted, and the site is in its safe state.

      # Without a demand, fallback is where a node belongs.
      - alert: ApportionNodesInFallback
        expr: apportion_fleet_nodes_in_fallback > 0 and apportion_fleet_demand_watts
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Nodes in fallback while there is a demand: {{ $value }}."

      - alert: ApportionNodesOffline
        expr: apportion_fleet_nodes_configured - apportion_fleet_nodes_online > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Nodes offline: {{ $value }}."

      - alert: ApportionHistoryNotStored
        expr: increase(apportion_historian_samples_stored_total[5m]) == 0 or apportion_historian_alarm == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The historian stores no samples.

      # Nodes fall back when their lease ends, and no aggregator is left to report it.
      - alert: ApportionNoLeader
        expr: absent(apportion_aggregator_leader == 1)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No aggregator leads, so every node falls back.

      - alert: ApportionUnhealthy
        expr: apportion_healthy == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} is not healthy. Its /healthz says why."

      - alert: ApportionDown
        expr: up{job="apportion"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer."
