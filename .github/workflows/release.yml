name: Release

on:
  release:
    types: [released]

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  move-major-tag:
    needs: ci
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      TAG: ${{ github.event.release.tag_name }}
    steps:
      - uses: actions/checkout@v7
      - name: Check that the tag is the package's version
        run: test "$TAG" = "v$(node -p 'require("./package.json").version')"
      - name: Point the major tag, such as v1, at this release
        run: |
          git tag --force "${TAG%%.*}"
          git push --force origin "refs/tags/${TAG%%.*}"
