name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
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
        with:
          persist-credentials: false
      - uses: dtolnay/rust-toolchain@stable
        with:
          targets: ${{ matrix.targets }}
      # A release is built from nothing but its source.
      - uses: Swatinem/rust-cache@v2
        if: github.ref_type != 'tag'
      - run: cargo test --locked --workspace
      - run: cargo xtask dist ${{ matrix.dist }}
      - uses: actions/upload-artifact@v4
        with:
          name: polespin-${{ matrix.name }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: test-and-bundle
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
      TAG: ${{ github.ref_name }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: polespin-*
          merge-multiple: true
      # This fails if an archive is missing, or its version is not the tag's.
      - name: Write the checksums
        run: |
          name=polespin-${TAG#v}
          sha256sum "$name-linux-x86_64.tar.gz" "$name-macos-universal.tar.gz" \
            "$name-windows-x86_64.zip" >SHA256SUMS
      - name: Attach them and the archives to the release
        run: |
          gh release view "$TAG" || gh release create "$TAG" --verify-tag --generate-notes
          gh release upload "$TAG" --clobber SHA256SUMS polespin-*
