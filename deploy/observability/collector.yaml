receivers:
  otlp: { protocols: { http: { endpoint: "0.0.0.0:4318" } } }
# Put your trace store's exporter in place of this one, which only logs what arrives.
exporters:
  debug: {}
service:
  pipelines:
    traces: { receivers: [otlp], exporters: [debug] }
