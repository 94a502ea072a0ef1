# The timetable, and any demand, road and fleet files. Replace a file and every instance picks it up.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: busbridge-data
  labels:
    app.kubernetes.io/name: busbridge
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 2Gi
