# promtool test rules deploy/prometheus/rules.test.yml
# In each test the network `west` is healthy, and must stay quiet.
rule_files: [rules.yml]
evaluation_interval: 1m
tests:
  - name: one ready instance is enough
    interval: 1m
    input_series:
      - {series: 'busbridge_ready{instance="a"}', values: 0x10}
      - {series: 'busbridge_ready{instance="b"}', values: 1x4 0x5}
    alert_rule_test:
      - {eval_time: 4m, alertname: BusbridgeDown, exp_alerts: []}
      - {eval_time: 6m, alertname: BusbridgeDown, exp_alerts: []}
      - eval_time: 7m
        alertname: BusbridgeDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No instance is ready, so an outage would get no plan.

  - name: instances that vanish are down
    interval: 1m
    input_series:
      - {series: 'busbridge_ready{instance="a"}', values: 1x2 stale}
    alert_rule_test:
      - {eval_time: 2m, alertname: BusbridgeDown, exp_alerts: []}
      - eval_time: 5m
        alertname: BusbridgeDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No instance is ready, so an outage would get no plan.

  - name: a broker restart passes unremarked
    interval: 1m
    input_series:
      - {series: 'busbridge_kafka_connected{instance="a"}', values: 1 0 1 1 0x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: BusbridgeKafkaUnreachable, exp_alerts: []}
      - {eval_time: 5m, alertname: BusbridgeKafkaUnreachable, exp_alerts: []}
      - eval_time: 6m
        alertname: BusbridgeKafkaUnreachable
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: a cannot reach Kafka.

  - name: a handover is not a lost network
    interval: 1m
    input_series:
      - {series: 'busbridge_network_owned{network="east",instance="a"}', values: 1 0x9}
      - {series: 'busbridge_network_owned{network="east",instance="b"}', values: 0 0 1 1 0x6}
      - {series: 'busbridge_network_owned{network="west",instance="a"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 3m, alertname: BusbridgeNetworkUnowned, exp_alerts: []}
      - {eval_time: 5m, alertname: BusbridgeNetworkUnowned, exp_alerts: []}
      - eval_time: 6m
        alertname: BusbridgeNetworkUnowned
        exp_alerts:
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: No instance is planning for east.

  - name: two owners that stay
    interval: 1m
    input_series:
      - {series: 'busbridge_network_owned{network="east",instance="a"}', values: 1x10}
      - {series: 'busbridge_network_owned{network="east",instance="b"}', values: 0 1x9}
      - {series: 'busbridge_network_owned{network="west",instance="a"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 5m, alertname: BusbridgeNetworkOwnedTwice, exp_alerts: []}
      - eval_time: 6m
        alertname: BusbridgeNetworkOwnedTwice
        exp_alerts:
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: Several instances claim east.

  - name: a silent feed
    interval: 1m
    input_series:
      - {series: 'busbridge_feed_stale{network="east"}', values: 0 1 1 1 0}
      - {series: 'busbridge_feed_stale{network="west"}', values: 0x4}
    alert_rule_test:
      - {eval_time: 2m, alertname: BusbridgeFeedStale, exp_alerts: []}
      - eval_time: 3m
        alertname: BusbridgeFeedStale
        exp_alerts:
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: The alerts feed of east is silent or frozen.
      - {eval_time: 4m, alertname: BusbridgeFeedStale, exp_alerts: []}

  - name: a failure that a retry does not mend
    interval: 1m
    input_series:
      - {series: 'busbridge_incidents_failing{network="east"}', values: 1 0 1 1}
      - {series: 'busbridge_incidents_failing{network="west"}', values: 0x3}
    alert_rule_test:
      - {eval_time: 0m, alertname: BusbridgePlanningFails, exp_alerts: []}
      - {eval_time: 2m, alertname: BusbridgePlanningFails, exp_alerts: []}
      - eval_time: 3m
        alertname: BusbridgePlanningFails
        exp_alerts:
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: An incident on east cannot be planned.

  - name: a review that nobody decides
    interval: 1m
    input_series:
      - {series: 'busbridge_reviews_open{network="east"}', values: 1x10 0}
      - {series: 'busbridge_reviews_open{network="west"}', values: 1x3 0x7}
    alert_rule_test:
      - {eval_time: 9m, alertname: BusbridgeReviewWaiting, exp_alerts: []}
      - eval_time: 10m
        alertname: BusbridgeReviewWaiting
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: An alert on east may be an outage, and nobody has decided.
      - {eval_time: 11m, alertname: BusbridgeReviewWaiting, exp_alerts: []}

  - name: many riders left over
    interval: 1m
    input_series:
      - {series: 'busbridge_riders_left_over{network="east"}', values: 850.4x6}
      - {series: 'busbridge_riders_left_over{network="west"}', values: 40x6}
    alert_rule_test:
      - {eval_time: 4m, alertname: BusbridgeRidersLeftOver, exp_alerts: []}
      - eval_time: 5m
        alertname: BusbridgeRidersLeftOver
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: The plans for east leave 850 riders over even at full service.

  - name: a slow first plan
    interval: 1m
    input_series:
      - {series: 'busbridge_alert_to_plan_seconds_bucket{network="east",kind="first",le="1.0"}', values: 0x40}
      - {series: 'busbridge_alert_to_plan_seconds_bucket{network="east",kind="first",le="15.0"}', values: 0x40}
      - {series: 'busbridge_alert_to_plan_seconds_bucket{network="east",kind="first",le="+Inf"}', values: 0x2 1x37}
      - {series: 'busbridge_alert_to_plan_seconds_bucket{network="west",kind="first",le="1.0"}', values: 0+1x40}
      - {series: 'busbridge_alert_to_plan_seconds_bucket{network="west",kind="first",le="15.0"}', values: 0+1x40}
      - {series: 'busbridge_alert_to_plan_seconds_bucket{network="west",kind="first",le="+Inf"}', values: 0+1x40}
    alert_rule_test:
      - {eval_time: 2m, alertname: BusbridgePlansSlow, exp_alerts: []}
      - eval_time: 5m
        alertname: BusbridgePlansSlow
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: First plans for east take more than 5 seconds.
      - {eval_time: 40m, alertname: BusbridgePlansSlow, exp_alerts: []}

  - name: a backlog that is not cleared
    interval: 1m
    input_series:
      - {series: 'busbridge_consumer_lag_records{network="east"}', values: 20+2x6}
      - {series: 'busbridge_consumer_lag_records{network="west"}', values: 500 0x5}
    alert_rule_test:
      - {eval_time: 4m, alertname: BusbridgeConsumerLagging, exp_alerts: []}
      - eval_time: 5m
        alertname: BusbridgeConsumerLagging
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: Alerts for east are not being read as fast as they come.

  - name: one dead letter, which is then forgotten
    interval: 1m
    input_series:
      - {series: 'busbridge_dead_letters_total{network="east"}', values: 0 0 1x20}
      - {series: 'busbridge_dead_letters_total{network="west"}', values: 3x22}
    alert_rule_test:
      - {eval_time: 1m, alertname: BusbridgeUnreadableRecords, exp_alerts: []}
      - eval_time: 3m
        alertname: BusbridgeUnreadableRecords
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: Records for east could not be read.
      - {eval_time: 20m, alertname: BusbridgeUnreadableRecords, exp_alerts: []}

  - name: a refused file
    interval: 1m
    input_series:
      - {series: 'busbridge_inputs_refused{network="east"}', values: 1x6}
      - {series: 'busbridge_inputs_refused{network="west"}', values: 1 0x5}
    alert_rule_test:
      - {eval_time: 4m, alertname: BusbridgeInputsRefused, exp_alerts: []}
      - eval_time: 5m
        alertname: BusbridgeInputsRefused
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: A changed file for east was refused, and the old one is in use.

  - name: a store that keeps failing
    interval: 1m
    input_series:
      - {series: 'busbridge_owner_failing{network="east"}', values: 0 1x5}
      - {series: 'busbridge_owner_failing{network="west"}', values: 0 1 0x4}
    alert_rule_test:
      - {eval_time: 1m, alertname: BusbridgeStoreFailing, exp_alerts: []}
      - eval_time: 2m
        alertname: BusbridgeStoreFailing
        exp_alerts:
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: Plans for east cannot be stored or published.

  - name: a solve that never ends
    interval: 1m
    input_series:
      - {series: 'busbridge_incidents_waiting{network="east"}', values: 1x8}
      - {series: 'busbridge_incidents_waiting{network="west"}', values: 1 0 1 1 0 1 1 1 0}
    alert_rule_test:
      - {eval_time: 4m, alertname: BusbridgePlanOverdue, exp_alerts: []}
      - eval_time: 6m
        alertname: BusbridgePlanOverdue
        exp_alerts:
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: An incident on east has waited five minutes for its plan.

  - name: a solver process is killed
    interval: 1m
    input_series:
      - {series: 'busbridge_solver_worker_deaths_total{instance="a"}', values: 0 0 1x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: BusbridgeSolverWorkersDying, exp_alerts: []}
      - eval_time: 3m
        alertname: BusbridgeSolverWorkersDying
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: A solver process on a crashed or was killed.

  - name: an overflow that the final plan avoids is no warning
    interval: 1m
    input_series:
      - {series: 'busbridge_forecast_overflows{network="east"}', values: 0 2x5}
      - {series: 'busbridge_forecast_overflows{network="west"}', values: 0 1 0x4}
    alert_rule_test:
      - {eval_time: 1m, alertname: BusbridgeOverflowForecast, exp_alerts: []}
      - eval_time: 2m
        alertname: BusbridgeOverflowForecast
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: "Stations on east forecast to overflow: 2. Send staff."

  - name: a held plan that nobody approves
    interval: 1m
    input_series:
      - {series: 'busbridge_plans_held{network="east"}', values: 1x5}
      - {series: 'busbridge_plans_held{network="west"}', values: 1 1 0x3}
    alert_rule_test:
      - {eval_time: 1m, alertname: BusbridgePlanHeld, exp_alerts: []}
      - eval_time: 2m
        alertname: BusbridgePlanHeld
        exp_alerts:
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: A plan for east waits for approval, and its buses have not been sent.

  - name: one deployment restarts, and then dies, while another lives
    interval: 1m
    input_series:
      - {series: 'busbridge_network_owned{network="east",instance="a"}', values: 1 1 stale}
      - {series: 'busbridge_network_owned{network="east",instance="a2"}', values: _ _ _ 1 1 1 stale}
      - {series: 'busbridge_network_owned{network="west",instance="b"}', values: 1x180}
      - {series: 'busbridge_ready{instance="b"}', values: 1x180}
    alert_rule_test:
      - {eval_time: 4m, alertname: BusbridgeNetworkMissing, exp_alerts: []}
      - {eval_time: 7m, alertname: BusbridgeNetworkMissing, exp_alerts: []}
      - {eval_time: 8m, alertname: BusbridgeDown, exp_alerts: []}
      - eval_time: 8m
        alertname: BusbridgeNetworkMissing
        exp_alerts: &east_is_missing
          - exp_labels: {severity: critical, network: east}
            exp_annotations:
              summary: Every instance that served east has gone, so an outage there would get no plan.
      - {eval_time: 3h, alertname: BusbridgeNetworkMissing, exp_alerts: *east_is_missing}

  - name: when all deployments die, BusbridgeDown alone says so
    interval: 1m
    input_series:
      - {series: 'busbridge_network_owned{network="east",instance="a"}', values: 1 1 stale}
      - {series: 'busbridge_ready{instance="a"}', values: 1 1 stale}
    alert_rule_test:
      - {eval_time: 6m, alertname: BusbridgeNetworkMissing, exp_alerts: []}

  - name: a vehicle feed that cannot be read, and one that falls silent
    interval: 1m
    input_series:
      - {series: 'busbridge_vehicle_feed_failing{network="east"}', values: 0 1x10}
      - {series: 'busbridge_vehicle_feed_silent_seconds{network="north"}', values: 0+60x10}
      - {series: 'busbridge_vehicle_feed_failing{network="west"}', values: 0 1 1 0x8}
      - {series: 'busbridge_vehicle_feed_silent_seconds{network="west"}', values: 5 65 125 5x8}
    alert_rule_test:
      - {eval_time: 3m, alertname: BusbridgeVehicleFeedFailing, exp_alerts: []}
      - eval_time: 6m
        alertname: BusbridgeVehicleFeedFailing
        exp_alerts:
          - exp_labels: {severity: warning, network: east}
            exp_annotations:
              summary: The vehicle positions of east are unreadable, silent or frozen.
          - exp_labels: {severity: warning, network: north}
            exp_annotations:
              summary: The vehicle positions of north are unreadable, silent or frozen.
