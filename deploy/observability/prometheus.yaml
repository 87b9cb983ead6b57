global: { scrape_interval: 15s }
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: lacewing
    dns_sd_configs:
      - { names: [gateway, auth, bugs, notifications, reports], type: A, port: 9464 }
