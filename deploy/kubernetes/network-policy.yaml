# The admin port asks for no password, so only the namespace "monitoring" may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: viewgate
spec:
  podSelector:
    matchLabels: { app: viewgate }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: http }]
    - ports: [{ port: admin }]
      from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
