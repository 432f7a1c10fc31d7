name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: Linux
            system: ubuntu-24.04
            run: .ci/run
          - name: macOS
            system: macos-15
            run: brew install ffmpeg && cargo test --release --locked --workspace
          - name: Windows
            system: windows-2025
            run: choco install ffmpeg && cargo test --release --locked --workspace
          - name: Lean, on 64-bit ARM Linux
            system: ubuntu-24.04-arm
            run: scripts/check-lean && scripts/test --no-default-features
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile default
        shell: bash
      - run: ${{ matrix.run }}
        shell: bash
