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
    choices: [debug, info]
    default: info
    sensitive: false
  CURRENCY:
    description: The ISO 4217 code that prices are shown in.
    pattern: "[A-Z]{3}"
    sensitive: false

environments:
  production:
    from: [deploy/fly.toml]
    provides: [DATABASE_URL]
