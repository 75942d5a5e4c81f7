name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/ci.yml

  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.host }}
    strategy:
      fail-fast: false
      # The names and targets are those of lib/native/platforms.js. musl builds run in an image.
      matrix:
        include:
          - name: linux-x64-gnu
            target: x86_64-unknown-linux-gnu
            host: ubuntu-latest
          - name: linux-x64-musl
            target: x86_64-unknown-linux-musl
            host: ubuntu-latest
            image: node:20-alpine
          - name: linux-arm64-gnu
            target: aarch64-unknown-linux-gnu
            host: ubuntu-24.04-arm
          - name: linux-arm64-musl
            target: aarch64-unknown-linux-musl
            host: ubuntu-24.04-arm
            image: node:20-alpine
          - name: darwin-x64
            target: x86_64-apple-darwin
            host: macos-26-intel
          - name: darwin-arm64
            target: aarch64-apple-darwin
            host: macos-latest
          - name: win32-x64-msvc
            target: x86_64-pc-windows-msvc
            host: windows-latest
    env:
      TARGET: ${{ matrix.target }}
      IMAGE: ${{ matrix.image }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 20
      - name: Install the linker for an old glibc
        if: ${{ endsWith(matrix.target, '-gnu') }}
        run: |
          python3 -m venv "$RUNNER_TEMP/zig"
          "$RUNNER_TEMP/zig/bin/pip" install cargo-zigbuild==0.24.0 ziglang==0.15.2
          echo "$RUNNER_TEMP/zig/bin" >> "$GITHUB_PATH"
      - name: Build, with a trained worker
        if: ${{ !matrix.image }}
        shell: bash
        run: |
          rustup toolchain install 1.95 --component llvm-tools && rustup default 1.95
          npm ci --ignore-scripts && node scripts/bundle.js
          node scripts/build.js --pgo "$TARGET"
      - name: Build in a container, with a trained worker
        if: ${{ matrix.image }}
        run: |
          docker run --rm --env TARGET --volume "$PWD:/src" --workdir /src "$IMAGE" sh -ec '
            apk add build-base curl
            curl --proto =https -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal --default-toolchain 1.95 --component llvm-tools
            . "$HOME/.cargo/env"
            npm ci --ignore-scripts && node scripts/bundle.js
            node scripts/build.js --pgo "$TARGET"'
      - name: Make the notices, since the next container has no Rust
        if: ${{ matrix.image }}
        run: rustup toolchain install 1.95 && rustup default 1.95 && CARGO_TARGET_DIR="$RUNNER_TEMP/target" node scripts/notices.js
      - name: Check the symbol versions
        if: ${{ endsWith(matrix.target, '-gnu') }}
        run: node scripts/check-glibc.js native/*/*
      - name: Gather the binaries
        shell: bash
        run: mkdir binaries && cp native/*/* binaries/
      - name: Install the packages, and run the example
        if: ${{ !matrix.image }}
        run: node scripts/try-package.js binaries ${{ matrix.name }}
      - name: Install the packages in a container, and run the example
        if: ${{ matrix.image }}
        run: docker run --rm --volume "$PWD:/src" --workdir /src "$IMAGE" node scripts/try-package.js binaries ${{ matrix.name }}
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.name }}
          path: binaries
          if-no-files-found: error

  publish:
    needs: [test, build]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      # For npm's trusted publishing, which needs no stored token.
      id-token: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - name: Check that the tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - uses: actions/download-artifact@v8
        with:
          path: artifacts
      - run: npm ci --ignore-scripts && node scripts/bundle.js
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - run: node scripts/assemble.js artifacts dist
      - name: Publish
        run: node scripts/publish.js dist
