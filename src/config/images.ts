const INFRASTRUCTURE =
  /^(postgres(ql)?|postgis|pgvector|timescaledb.*|mysql.*|mariadb|percona.*|mongo(db)?.*|mssql.*|cockroach|cassandra|scylla|clickhouse.*|couchdb|influxdb|neo4j|redis(-stack.*)?|valkey|keydb|dragonfly|memcached|etcd|rabbitmq|nats|(cp-)?kafka|(cp-)?zookeeper|redpanda|(eclipse-)?mosquitto|elasticsearch|opensearch|meilisearch|typesense|qdrant|solr|minio|localstack|azurite|dynamodb-local|mailpit|mailhog|maildev|inbucket)$/;

/** Whether the image is a well-known server that applications use, rather than an application. */
export function isInfrastructure(image: string): boolean {
  const name = image.replace(/@.*/, "").split("/").at(-1) ?? "";
  return INFRASTRUCTURE.test(name.replace(/:.*/, ""));
}
