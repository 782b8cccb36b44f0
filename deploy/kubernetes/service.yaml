# The admin port is left out on purpose.
apiVersion: v1
kind: Service
metadata:
  name: viewgate
spec:
  selector: { app: viewgate }
  ports:
    - { name: http, port: 80, targetPort: http }
