# A tag such as v1.0.0 makes a draft release with an archive for each system.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-latest
            system: linux
            flags: --glibc 2.17
          - os: windows-latest
            system: windows
          - os: macos-latest
            system: macos
            flags: --universal
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup update --no-self-update stable
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo test --workspace --locked
      # Linked against an old glibc, the binaries run on old distributions too.
      - if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-root-path: ${{ runner.temp }}/micromamba
          environment-name: linker
          create-args: -c conda-forge gcc_impl_linux-64 sysroot_linux-64=2.17
          init-shell: none
      - if: runner.os == 'Linux'
        run: >
          echo "CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER=$RUNNER_TEMP/micromamba/envs/linker/bin/x86_64-conda-linux-gnu-gcc"
          >> "$GITHUB_ENV"
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ runner.os }}
          # Only the archive that was tested on this system.
          path: target/package/*-${{ matrix.system }}-*
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes springwire-*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
