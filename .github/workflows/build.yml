name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test-and-bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest image, so that the bundles need no recent glibc.
          - { name: linux, os: ubuntu-22.04 }
          - { name: windows, os: windows-latest }
          - name: macos
            os: macos-latest
            targets: aarch64-apple-darwin, x86_64-apple-darwin
            dist: --universal
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
        with:
          targets: ${{ matrix.targets }}
      - uses: Swatinem/rust-cache@v2
      - run: cargo test --locked --workspace
      - run: cargo xtask dist ${{ matrix.dist }}
      - uses: actions/upload-artifact@v4
        with:
          name: polespin-${{ matrix.name }}
          path: target/dist/*.tar.gz
          if-no-files-found: error
