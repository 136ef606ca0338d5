/** Files that name a project's dependencies or the images that it runs. */
export const MANIFEST =
  /(?:^|\/)(?:package\.json|deno\.jsonc?|requirements[^/]*\.(?:txt|in)|requirements\/[^/]+\.(?:txt|in)|pyproject\.toml|Pipfile|setup\.(?:py|cfg)|Gemfile(?:\.lock)?|go\.mod|composer\.json|Cargo\.toml|pom\.xml|build\.gradle(?:\.kts)?|libs\.versions\.toml|[^/]+\.csproj|mix\.exs|(?:docker-)?compose[\w.-]*\.ya?ml|Dockerfile[\w.-]*)$/;

/** A dependency, as a manifest spells it, and the names that it reads without the project spelling them. */
const LIBRARIES: readonly (readonly [dependency: RegExp, names: RegExp])[] = [
  // Clouds and services
  [
    /aws-sdk|awssdk|boto(?:3|core)|aws-config|aws-cdk|ex_aws|django-storages|fog-aws/i,
    /^AWS_(?:ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN|(?:DEFAULT_)?REGION|PROFILE|ENDPOINT_URL|ROLE_|WEB_IDENTITY|CA_BUNDLE|CONFIG_FILE|SHARED_|SDK_|MAX_ATTEMPTS|RETRY_MODE|EC2_METADATA|CONTAINER_|RE\w+_CHECKSUM|BEARER_TOKEN|USE_)/,
  ],
  [
    /google[-./]cloud|cloud\.google|google-?auth|googleapis|firebase[-_]admin|google-vertex/i,
    /^(?:GOOGLE_(?:APPLICATION_CREDENTIALS|CLOUD_|VERTEX_)|GCLOUD_PROJECT|FIREBASE_CONFIG|\w+_EMULATOR_HOST)/,
  ],
  [/azure[-./]identity|azidentity/i, /^AZURE_(?:CLIENT_|TENANT_ID|AUTHORITY_HOST|FEDERATED_)/],
  [/oci-(?:sdk|common|go-sdk)/, /^OCI_(?:CONFIG|CLI|RESOURCE_PRINCIPAL)_/],
  [
    /sentry/i,
    /^(?:NEXT_PUBLIC_)?SENTRY_(?:DSN|ENVIRONMENT|RELEASE|AUTH_TOKEN|ORG|PROJECT|URL|TRACES_SAMPLE_RATE|LOG_LEVEL|DEBUG|CURRENT_ENV|SUPPRESS_|IGNORE_)/,
  ],
  [/opentelemetry|@vercel\/otel/i, /^OTEL_/],
  [/dd-trace|ddtrace|datadog/i, /^(?:DD|DATADOG)_/],
  [/new_?relic/i, /^NEW_RELIC_/],
  [/elastic-apm/, /^ELASTIC_APM_/],
  [/honeybadger/, /^HONEYBADGER_/],
  [/appsignal/, /^APPSIGNAL_/],
  [/bugsnag/, /^BUGSNAG_/],
  [/scout[_-]apm/, /^SCOUT_/],
  [/skylight/, /^SKYLIGHT_/],
  [/openai/i, /^(?:AZURE_)?OPENAI_(?:API_(?:KEY|BASE|VERSION)|BASE_URL|ORG|PROJECT|ENDPOINT)/],
  [/anthropic/i, /^ANTHROPIC_(?:API_KEY|BASE_URL|AUTH_TOKEN)$/],
  [
    /@ai-sdk\/|litellm|langchain|pydantic-ai|llama[-_]index|genai|generative-?ai/,
    /^(?:OPENAI|ANTHROPIC|GEMINI|GOOGLE|GOOGLE_GENERATIVE_AI|MISTRAL|GROQ|COHERE|XAI|DEEPSEEK|OPENROUTER|PERPLEXITY|FIREWORKS|TOGETHER(?:_AI)?|AI_GATEWAY|AZURE|TAVILY)_API_KEY$/,
  ],
  [/langchain|langsmith|langgraph/, /^LANG(?:CHAIN|SMITH)_/],
  [/langfuse["'=>\s]/, /^LANGFUSE_(?:PUBLIC_KEY|SECRET_KEY|HOST|BASE_?URL)$/],
  [/huggingface|transformers/, /^(?:HF|HUGGING_FACE_HUB|TRANSFORMERS)_/],
  [/replicate/, /^REPLICATE_API_TOKEN$/],
  [/pinecone/, /^PINECONE_API_KEY$/],
  [/"resend"/, /^RESEND_API_KEY$/],
  [/twilio/, /^TWILIO_(?:ACCOUNT_SID|AUTH_TOKEN)$/],
  [/cloudinary/, /^(?:CLOUDINARY_URL|NEXT_PUBLIC_CLOUDINARY_)/],
  [/uploadthing/, /^UPLOADTHING_/],
  [/inngest/, /^INNGEST_/],
  [/@trigger\.dev/, /^TRIGGER_/],
  [/@upstash\//, /^(?:UPSTASH|QSTASH|KV_REST_API)_/],
  [/@vercel\/(?:kv|blob|postgres|edge-config)/, /^(?:KV_|BLOB_READ_WRITE_TOKEN|POSTGRES_|EDGE_CONFIG)/],
  [/axiom/, /^(?:NEXT_PUBLIC_)?AXIOM_/],
  [/"convex"/, /^CONVEX_/],
  [/wrangler/, /^(?:CLOUDFLARE_(?:API_TOKEN|ACCOUNT_ID)|WRANGLER_)/],
  [/recaptcha/, /^RECAPTCHA_(?:SITE|SECRET)_KEY$/],
  // Sign-in
  [
    /next-auth|@auth\//,
    /^(?:NEXTAUTH_|AUTH_(?:SECRET|URL|TRUST_HOST|REDIRECT_PROXY_URL|\w+_(?:ID|SECRET|ISSUER|KEY))$)/,
  ],
  [/better-auth/, /^BETTER_AUTH_/],
  [/@clerk\//, /^(?:\w+_)?CLERK_/],
  [/auth0/, /^(?:AUTH0_|APP_BASE_URL$)/],
  [/@kinde-oss/, /^KINDE_/],
  [/@workos-inc/, /^(?:NEXT_PUBLIC_)?WORKOS_/],
  // Databases and their images
  [/\bpg\b|postgres|psycopg|asyncpg|pgx|lib\/pq|postgrex|npgsql/i, /^PG[A-Z_]+$/],
  [/image:.{0,100}(?:postg|pgvector|timescale)/, /^POSTGRES_(?:USER|PASSWORD|DB|HOST_AUTH_METHOD|INITDB_)/],
  [/image:.{0,100}(?:mysql|mariadb)/, /^(?:MYSQL|MARIADB)_(?:ROOT_|USER|PASSWORD|DATABASE|ALLOW_|RANDOM_)/],
  [/image:.{0,100}mongo/, /^MONGO_INITDB_/],
  [/image:.{0,100}minio/, /^MINIO_/],
  [/image:.{0,100}rabbitmq/, /^RABBITMQ_DEFAULT_/],
  [/image:.{0,100}meilisearch/, /^MEILI_/],
  [/prisma/, /^PRISMA_/],
  [/sqlx|diesel|dj[-_]database[-_]url|node-pg-migrate|dbmate|sea-orm/, /^(?:DATABASE_URL|SQLX_OFFLINE)$/],
  [/typeorm/, /^TYPEORM_/],
  [/elasticsearch|searchkick/, /^(?:ELASTICSEARCH|OPENSEARCH)_URL$/],
  // Frameworks
  [
    /"(?:next|nuxt|react-scripts|@remix-run\/serve|@react-router\/serve|@sveltejs\/adapter-node|@astrojs\/node|nitropack)"/,
    /^(?:PORT|HOST)$/,
  ],
  [/"next"/, /^NEXT_(?:SHARP_PATH|MANUAL_SIG_HANDLE|SERVER_ACTIONS_|OTEL_)/],
  [/"nuxt"|nitropack/, /^(?:NUXT|NITRO)_/],
  [
    /react-scripts/,
    /^(?:BROWSER|HTTPS|PUBLIC_URL|BUILD_PATH|GENERATE_SOURCEMAP|SKIP_PREFLIGHT_CHECK|FAST_REFRESH|WDS_|CHOKIDAR_)/,
  ],
  [/@sveltejs\/adapter-node/, /^(?:ORIGIN|BODY_SIZE_LIMIT|XFF_DEPTH|\w+_HEADER)$/],
  [/@adonisjs/, /^(?:APP_KEY|HOST|PORT)$/],
  [/"turbo"/, /^TURBO_/],
  [/"debug"|"express"|"koa"/, /^DEBUG$/],
  [
    /\brails\b/,
    /^(?:RAILS_|SECRET_KEY_BASE|(?:\w+_)?DATABASE_URL$|PORT$|BINDING$|DISABLE_(?:SPRING|BOOTSNAP|DATABASE_ENVIRONMENT_CHECK))/,
  ],
  [
    /puma|gunicorn|uvicorn/,
    /^(?:WEB_CONCURRENCY|PORT|(?:PUMA_)?M(?:IN|AX)_THREADS|GUNICORN_CMD_ARGS|FORWARDED_ALLOW_IPS|UVICORN_\w+)$/,
  ],
  [/sidekiq|gem ["'](?:redis|resque)/, /^REDIS_(?:URL|PROVIDER)$/],
  [/rack-timeout/, /^RACK_TIMEOUT_/],
  [/flask/i, /^FLASK_/],
  [/celery/i, /^CELERY_(?:BROKER_\w*URL|RESULT_BACKEND|CONFIG_MODULE)$/],
  [/django/i, /^DJANGO_(?:SUPERUSER_|CONFIGURATION|ALLOW_ASYNC_UNSAFE)/],
  [/uwsgi/i, /^UWSGI_/],
  [/streamlit/, /^STREAMLIT_/],
  [/gin-gonic/, /^(?:GIN_MODE|PORT)$/],
  [/env_logger|tracing-subscriber/, /^RUST_LOG/],
  [/^rocket\b/m, /^ROCKET_/],
  // Laravel's own configuration files stand in for any that the project has not published.
  [
    /laravel\/(?:lumen-)?framework/,
    /^(?:APP_(?:NAME|ENV|KEY|DEBUG|URL|TIMEZONE|\w*LOCALE|MAINTENANCE_\w+|PREVIOUS_KEYS)|BCRYPT_ROUNDS|PHP_CLI_SERVER_WORKERS|ASSET_URL|FILESYSTEM_DISK|LOG_(?:CHANNEL|STACK|LEVEL|DEPRECATIONS_\w+)|DB_(?:CONNECTION|URL|HOST|PORT|DATABASE|USERNAME|PASSWORD|SOCKET)|(?:SESSION|BROADCAST|QUEUE|CACHE|MEMCACHED|REDIS|MAIL|AWS|PUSHER)_\w+)$/,
  ],
  [
    /laravel\/(?:sail|octane|horizon|telescope|sanctum|scout|cashier|reverb|pulse|passport|nightwatch)|debugbar/,
    /^(?:SAIL|OCTANE|HORIZON|TELESCOPE|SANCTUM|SCOUT|CASHIER|STRIPE|REVERB|PULSE|PASSPORT|NIGHTWATCH|DEBUGBAR)_/,
  ],
  [/laravel\/scout/, /^(?:MEILISEARCH|ALGOLIA|TYPESENSE)_/],
  [
    /symfony\/(?:framework-bundle|runtime)/,
    /^(?:APP_(?:ENV|DEBUG|SECRET|RUNTIME\w*|\w+_DIR)|SYMFONY_\w+|TRUSTED_(?:PROXIES|HOSTS))$/,
  ],
  [/spring-boot|springframework/, /^(?:SPRING|SERVER|MANAGEMENT|LOGGING|SPRINGDOC|EUREKA)_/],
  // The settings come from a server, and may name any variable.
  [/spring-cloud-(?:starter-config|config-client)/, /./],
  [/quarkus/, /^QUARKUS_/],
  [/micronaut/, /^(?:MICRONAUT|DATASOURCES)_/],
  // .NET binds `Section__Key` to any options class.
  [/Microsoft\.NET\.Sdk/, /^ASPNETCORE_|\w__\w/],
  [/:phoenix\b/, /^(?:RELEASE|ERL|ELIXIR)_/],
];

/** The patterns of the names that the dependencies in a manifest read. */
export function namesReadByLibraries(manifest: string): RegExp[] {
  return LIBRARIES.filter(([dependency]) => dependency.test(manifest)).map(([, names]) => names);
}
