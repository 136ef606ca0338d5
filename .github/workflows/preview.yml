name: Environment

on: pull_request

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: environment-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  shop:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v7
      # The example takes pg from this repository's packages.
      - run: npm ci
      - id: stack
        uses: ./
        with:
          working-directory: examples/shop
      - run: curl --fail --silent --show-error "$URL"
        env:
          URL: ${{ steps.stack.outputs.preview-url }}
