name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The tests against earlier releases take them from the history.
      - uses: actions/setup-node@v4
        with:
          node-version: 20 # The oldest that is supported. `.ci/run` installs the later ones.
      - uses: mamba-org/setup-micromamba@v2 # `.ci/run` gets SeaweedFS from conda-forge with it.
      - run: .ci/run
        env:
          # Insist on the real @std packages, so that the tests that need them can't be skipped.
          SLUICE_STD: jsr

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
      id-token: write # JSR takes this token as the login, and attests provenance with it.
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./deno.json").version')"
      - run: npm ci --ignore-scripts
      - run: npm ci --ignore-scripts --prefix tools/runtimes
      - run: tools/runtimes/node_modules/.bin/deno publish
