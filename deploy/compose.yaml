# The whole system on one machine, fed with the invented Madrid outage:
#
#     docker compose -f deploy/compose.yaml up --build
#
# Board http://localhost:8080, Grafana http://localhost:3000, Prometheus http://localhost:9090.
name: busbridge

x-busbridge: &busbridge
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  # The demo's files are written afresh at each start. An agency mounts its own instead.
  entrypoint: [sh, -c, 'busbridge demo --write /tmp/demo && exec busbridge "$$@"', sh]
  environment:
    BUSBRIDGE_KAFKA__SERVERS: kafka:9092
    BUSBRIDGE_BOARD__TOKEN: # taken from your shell; without it the board accepts no commands
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  init: true
  restart: unless-stopped
  depends_on:
    kafka:
      condition: service_healthy

services:
  kafka:
    image: apache/kafka:4.1.1
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      # One node cannot hold the three copies that these topics have by default.
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:9092", --list]
      interval: 10s
      timeout: 20s
      retries: 12
    restart: unless-stopped

  busbridge:
    <<: *busbridge
    command: [serve, --config, /tmp/demo/busbridge.toml]
    ports: ["127.0.0.1:8080:8080"]
    stop_grace_period: 30s

  # A closure, the closure widened, the all-clear: a minute each, round and round.
  demo-feed:
    <<: *busbridge
    command:
      - replay
      - /tmp/demo/alerts/1.pb
      - /tmp/demo/alerts/2.pb
      - /tmp/demo/alerts/0.pb
      - --config=/tmp/demo/busbridge.toml
      - --interval=60
      - --loop

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus:/etc/prometheus:ro
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.3.1
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/busbridge.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
    restart: unless-stopped

volumes:
  kafka:
