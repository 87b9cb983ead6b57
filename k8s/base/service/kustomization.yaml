# What every service has. Each folder beside this one gives it a name, and changes what differs.
resources: [deployment.yaml, service.yaml, autoscaler.yaml, disruption-budget.yaml, network-policy.yaml]
