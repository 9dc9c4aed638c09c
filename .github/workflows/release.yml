# For a tag, builds all that is handed out. Each step is a `make` target, so it can be tried without a runner.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  command:
    strategy:
      fail-fast: false
      matrix:
        # A Linux build needs a C library at least as new as the one it was made with, so this is the oldest.
        system: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: make test-cases binary wheel PYTHON=python
      - uses: actions/upload-artifact@v4
        with:
          name: cellisp-${{ matrix.system }}
          path: target/dist

  extension-and-site:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - run: make vsix site
      - uses: actions/upload-artifact@v4
        with:
          name: cellisp-extension
          path: target/dist/cellisp.vsix
      - uses: actions/upload-artifact@v4
        with:
          name: cellisp-site
          path: target/site
