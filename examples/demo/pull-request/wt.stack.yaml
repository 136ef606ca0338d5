version: 1
databases:
  main:
    migrate: db/migrations
    seed: db/seed.sql
services:
  web:
    run: node server.js
    health: /healthz
env:
  DATABASE_URL: "{{databases.main.url}}"
  CURRENCY: EUR
