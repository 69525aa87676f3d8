name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - run: dotnet build -c Release -p:RunAnalyzers=true
      - run: dotnet run --project src/GridResilience.Cli -c Release -- design synthetic120
      # The public cases are not in the repository, so their tests skip here.
      - run: dotnet test -c Release
      - run: dotnet format --verify-no-changes
      - run: bash .ci/install-test
