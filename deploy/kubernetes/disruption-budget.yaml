apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: viewgate
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: viewgate }
