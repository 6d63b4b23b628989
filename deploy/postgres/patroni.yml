# The same on all three database hosts. What differs comes from the environment:
#   PATRONI_NAME, PATRONI_ETCD3_HOSTS
#   PATRONI_RESTAPI_LISTEN, PATRONI_RESTAPI_CONNECT_ADDRESS
#   PATRONI_POSTGRESQL_LISTEN, PATRONI_POSTGRESQL_CONNECT_ADDRESS
#   PATRONI_POSTGRESQL_DATA_DIR, PATRONI_POSTGRESQL_PGPASS, PATRONI_POSTGRESQL_BIN_DIR
#   PATRONI_SUPERUSER_PASSWORD, PATRONI_REPLICATION_PASSWORD
scope: keyledger

bootstrap:
  dcs:
    ttl: 20
    loop_wait: 2
    retry_timeout: 5
    # Only a standby that has every acknowledged commit is promoted. With none, writes stop.
    synchronous_mode: true
    synchronous_mode_strict: true
    postgresql:
      use_pg_rewind: true
      parameters:
        synchronous_commit: "on"
        wal_keep_size: 1GB
  initdb:
    - encoding: UTF8
    - data-checksums

postgresql:
  authentication:
    superuser:
      username: postgres
    replication:
      username: replicator
  parameters:
    unix_socket_directories: ""
  pg_hba:
    - host all all samenet scram-sha-256
    - host replication replicator samenet scram-sha-256
