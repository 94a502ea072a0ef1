apiVersion: 1
providers:
  - name: busbridge
    type: file
    options:
      path: /etc/grafana/dashboards
