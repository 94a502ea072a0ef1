asyncapi: 3.0.0
info:
  title: busbridge
  version: 0.1.0
  description: The public topics, by their default names. The state topic is private.
channels:
  alerts:
    address: gtfs-rt.alerts
    description: GTFS-realtime snapshots, keyed by network id.
    messages:
      alerts:
        contentType: application/x-protobuf
        payload:
          type: string
          format: binary
          description: 'A GTFS-realtime FeedMessage: binary, JSON or text format, gzipped or not.'
        bindings:
          kafka:
            key:
              type: string
              description: The network id. With one network configured, any key or none.
            bindingVersion: 0.5.0
  plans:
    address: busbridge.plans
    description: The latest plan of each incident. Compacted.
    messages:
      plans:
        contentType: application/json
        payload:
          $ref: ./plan.schema.json
        bindings:
          kafka:
            key:
              type: string
              description: The incident id. A null value is a tombstone.
            bindingVersion: 0.5.0
  reviews:
    address: busbridge.reviews
    description: Alerts that a person should decide. Compacted.
    messages:
      reviews:
        contentType: application/json
        payload:
          $ref: ./review.schema.json
        bindings:
          kafka:
            key:
              type: string
              description: '`network id/alert id`. A null value is a tombstone.'
            bindingVersion: 0.5.0
  status:
    address: busbridge.status
    description: How each network is doing. Compacted.
    messages:
      status:
        contentType: application/json
        payload:
          $ref: ./status.schema.json
        bindings:
          kafka:
            key:
              type: string
              description: The network id.
            bindingVersion: 0.5.0
  vehicles:
    address: gtfs-rt.vehicles
    description: GTFS-realtime vehicle positions, keyed likewise. The service works without this topic.
    messages:
      vehicles:
        contentType: application/x-protobuf
        payload:
          type: string
          format: binary
          description: A GTFS-realtime FeedMessage of vehicle positions, in the same forms.
        bindings:
          kafka:
            key:
              type: string
              description: The same as for alerts.
            bindingVersion: 0.5.0
  rider_alerts:
    address: busbridge.rider-alerts
    description: GTFS-realtime alerts with the advice for riders, by network. Compacted. Plans go on without it.
    messages:
      rider_alerts:
        contentType: application/x-protobuf
        payload:
          type: string
          format: binary
          description: 'A binary GTFS-realtime FeedMessage of alerts: a full dataset, at least every 30 s.'
        bindings:
          kafka:
            key:
              type: string
              description: The network id.
            bindingVersion: 0.5.0
  trip_updates:
    address: busbridge.trip-updates
    description: GTFS-realtime trip updates that cut the trains and add the buses, likewise.
    messages:
      trip_updates:
        contentType: application/x-protobuf
        payload:
          type: string
          format: binary
          description: 'A binary GTFS-realtime FeedMessage of trip updates: a full dataset, at least every 30 s.'
        bindings:
          kafka:
            key:
              type: string
              description: The network id.
            bindingVersion: 0.5.0
  commands:
    address: busbridge.commands
    description: Dispatchers' commands. Instances share the networks by this topic's partitions.
    messages:
      commands:
        contentType: application/json
        payload:
          $ref: ./command.schema.json
        bindings:
          kafka:
            key:
              type: string
              description: The network id.
            bindingVersion: 0.5.0
  dead_letters:
    address: busbridge.dead-letters
    description: Records that could not be read.
    messages:
      dead_letters:
        contentType: application/octet-stream
        payload:
          type: string
          format: binary
          description: The record that could not be read.
        bindings:
          kafka:
            key:
              type: string
              description: As received.
            bindingVersion: 0.5.0
        headers:
          type: object
          properties:
            cause:
              type: string
            topic:
              type: string
            partition:
              type: string
            offset:
              type: string
operations:
  receive_alerts:
    action: receive
    channel:
      $ref: '#/channels/alerts'
  send_plans:
    action: send
    channel:
      $ref: '#/channels/plans'
  send_reviews:
    action: send
    channel:
      $ref: '#/channels/reviews'
  send_status:
    action: send
    channel:
      $ref: '#/channels/status'
  receive_vehicles:
    action: receive
    channel:
      $ref: '#/channels/vehicles'
  send_rider_alerts:
    action: send
    channel:
      $ref: '#/channels/rider_alerts'
  send_trip_updates:
    action: send
    channel:
      $ref: '#/channels/trip_updates'
  send_commands:
    action: send
    channel:
      $ref: '#/channels/commands'
  receive_commands:
    action: receive
    channel:
      $ref: '#/channels/commands'
  send_dead_letters:
    action: send
    channel:
      $ref: '#/channels/dead_letters'
