global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: busbridge
    static_configs:
      - targets: ["busbridge:8080"]
