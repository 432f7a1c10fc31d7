name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  page:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: The tag is the version in Cargo.toml
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: scripts/web
      - uses: actions/upload-artifact@v4
        with:
          name: page
          path: target/web

  package:
    needs: page
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      matrix:
        # The oldest Linux, since a package runs only on one at least as new.
        system: [ubuntu-22.04, ubuntu-22.04-arm, macos-15, windows-2025]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: page
          path: target/web
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: EARPATCH_PAGE=target/web scripts/package
      - run: target/release/earpatch render room --seconds 1 -o target/heard.wav
      - run: scripts/package --hosts
      - name: The wheel renders
        working-directory: ${{ runner.temp }}
        run: |
          python -m pip install "$GITHUB_WORKSPACE"/target/package/*.whl
          python -c 'import earpatch; assert earpatch.render("room", seconds=1).any()'
      - uses: actions/upload-artifact@v4
        with:
          name: package-${{ matrix.system }}
          path: target/package

  # 32-bit ARM has no runner, so its lean build is linked across.
  board:
    runs-on: ubuntu-24.04
    container: debian:12
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: scripts/package --board
      - uses: actions/upload-artifact@v4
        with:
          name: package-board
          path: target/package

  publish:
    needs: [package, board]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: package-*
          merge-multiple: true
      - run: sha256sum -- earpatch* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes -- *
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
