name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # The suite drives avac through a Linux shell. The goldens, below, run on every system.
  suite:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: .ci/run

  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: x86_64-linux, runner: ubuntu-latest, target: x86_64-unknown-linux-musl }
          - { system: aarch64-linux, runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { system: x86_64-macos, runner: macos-15-intel, target: x86_64-apple-darwin }
          - { system: aarch64-macos, runner: macos-latest, target: aarch64-apple-darwin }
          - { system: x86_64-windows, runner: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      SYSTEM: ${{ matrix.system }}
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: Build the wheel
        run: |
          rustup target add "$TARGET"
          pip install maturin
          flags=()
          case $SYSTEM in
            # A static executable runs with any C library, so one wheel has both tags.
            *-linux) flags=(--compatibility manylinux2014 musllinux_1_1) ;;
            *-windows) export RUSTFLAGS='-C target-feature=+crt-static' ;;
          esac
          maturin build --release --target "$TARGET" --out dist ${flags[@]+"${flags[@]}"}
      - name: Test it with the system's compiler, and with zig alone
        run: |
          python -m venv venv
          bin=$(find "$PWD/venv" -maxdepth 1 -name bin -o -name Scripts)
          "$bin/pip" install "$(echo dist/*.whl)[zig]"
          "$bin/avac" test --timeout 300 golden
          PATH=$bin avac test --timeout 300 golden
      - name: Pack the plain archive
        run: |
          folder=avac-$SYSTEM
          mkdir "$folder"
          cp -R venv/*/avac* README.md LICENSE-* docs examples "$folder"
          case $SYSTEM in
            *-windows) 7z a "dist/$folder.zip" "$folder" ;;
            *) tar czf "dist/$folder.tar.gz" "$folder" ;;
          esac
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist

  attach:
    if: github.ref_type == 'tag'
    needs: [suite, build]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
