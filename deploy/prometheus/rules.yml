# Each alert has a section of the same name in docs/running/runbook.md, and tests in rules.test.yml.
groups:
  - name: busbridge
    rules:
      - alert: BusbridgeDown
        expr: absent(busbridge_ready == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No instance is ready, so an outage would get no plan.

      - alert: BusbridgeKafkaUnreachable
        expr: max by (instance) (busbridge_kafka_connected) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach Kafka."

      - alert: BusbridgeNetworkUnowned
        expr: sum by (network) (busbridge_network_owned) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No instance is planning for {{ $labels.network }}."

      # A dead deployment's series vanish, and BusbridgeDown stays quiet while any other lives.
      - alert: BusbridgeNetworkMissing
        expr: >-
          (group by (network) (last_over_time(busbridge_network_owned[7d]))
            unless on (network) busbridge_network_owned)
          and on () busbridge_ready == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Every instance that served {{ $labels.network }} has gone, so an outage there would get no plan."

      - alert: BusbridgeNetworkOwnedTwice
        expr: sum by (network) (busbridge_network_owned) > 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Several instances claim {{ $labels.network }}."

      - alert: BusbridgeFeedStale
        expr: max by (network) (busbridge_feed_stale) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The alerts feed of {{ $labels.network }} is silent or frozen."

      - alert: BusbridgeVehicleFeedFailing
        expr: >-
          group by (network) (busbridge_vehicle_feed_failing == 1 or busbridge_vehicle_feed_silent_seconds > 120)
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: "The vehicle positions of {{ $labels.network }} are unreadable, silent or frozen."

      - alert: BusbridgePlanningFails
        expr: max by (network) (busbridge_incidents_failing) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "An incident on {{ $labels.network }} cannot be planned."

      - alert: BusbridgeReviewWaiting
        expr: max by (network) (busbridge_reviews_open) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "An alert on {{ $labels.network }} may be an outage, and nobody has decided."

      - alert: BusbridgeRidersLeftOver
        expr: max by (network) (busbridge_riders_left_over) > 100
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: 'The plans for {{ $labels.network }} leave {{ printf "%.0f" $value }} riders over even at full service.'

      - alert: BusbridgePlansSlow
        expr: >-
          histogram_quantile(0.95,
            sum by (network, le) (increase(busbridge_alert_to_plan_seconds_bucket{kind="first"}[30m]))
          ) > 5
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "First plans for {{ $labels.network }} take more than 5 seconds."

      - alert: BusbridgeConsumerLagging
        expr: max by (network) (busbridge_consumer_lag_records) > 10
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Alerts for {{ $labels.network }} are not being read as fast as they come."

      - alert: BusbridgeUnreadableRecords
        expr: sum by (network) (increase(busbridge_dead_letters_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Records for {{ $labels.network }} could not be read."

      - alert: BusbridgeInputsRefused
        expr: max by (network) (busbridge_inputs_refused) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A changed file for {{ $labels.network }} was refused, and the old one is in use."

      - alert: BusbridgeStoreFailing
        expr: max by (network) (busbridge_owner_failing) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Plans for {{ $labels.network }} cannot be stored or published."

      - alert: BusbridgePlanOverdue
        expr: max by (network) (busbridge_incidents_waiting) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "An incident on {{ $labels.network }} has waited five minutes for its plan."

      - alert: BusbridgeSolverWorkersDying
        expr: sum by (instance) (increase(busbridge_solver_worker_deaths_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A solver process on {{ $labels.instance }} crashed or was killed."

      - alert: BusbridgeOverflowForecast
        expr: max by (network) (busbridge_forecast_overflows) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Stations on {{ $labels.network }} forecast to overflow: {{ $value }}. Send staff."

      - alert: BusbridgePlanHeld
        expr: max by (network) (busbridge_plans_held) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "A plan for {{ $labels.network }} waits for approval, and its buses have not been sent."
