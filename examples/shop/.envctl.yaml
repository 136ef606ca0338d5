version: 1
variables:
  DATABASE_URL:
    type: url
    description: The shop's Postgres database.
  PORT:
    type: port
    default: 3000
    sensitive: false
  SHOP_NAME:
    description: Shown at the top of the page.
    default: Corner Shop
    sensitive: false
  LOG_LEVEL:
    choices: [trace, debug, info]
    default: info
    sensitive: false

environments:
  production:
    from: [deploy/fly.toml]
    provides: [DATABASE_URL]
