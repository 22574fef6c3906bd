# Builds the addon for each platform, tries it there on the host device, and packs all of them into one tarball.
name: Prebuilds

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

jobs:
  cross-build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: mamba-org/setup-micromamba@v2
      # This checks each prebuild's backends, and what it needs of its system.
      - run: scripts/pack --all
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-cross-built
          path: build-package/prebuilds

  macos:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Get Level Zero's headers
        run: |
          mkdir "$RUNNER_TEMP/include"
          git clone --depth 1 --branch v1.17.45 https://github.com/oneapi-src/level-zero "$RUNNER_TEMP/level-zero"
          cp -r "$RUNNER_TEMP/level-zero/include" "$RUNNER_TEMP/include/level_zero"
      - run: npm ci --ignore-scripts
      - run: npm run build:prebuild
        env:
          CPATH: ${{ runner.temp }}/include
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.os }}
          path: prebuilds

  pack:
    needs: [cross-build, macos]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          path: prebuilds
          pattern: prebuilds-*
          merge-multiple: true
      - run: node scripts/check-backends.js prebuilds/{linux-x64,linux-arm64,win32-x64,darwin-x64,darwin-arm64}/*.node
      - run: npm ci --ignore-scripts
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: '*.tgz'

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-15, macos-15-intel, windows-2022]
        node: [20, 22, 24]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
        working-directory: test/package
    env:
      ONEAPI_DEVICE_SELECTOR: 'host:*'
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@v4
        with:
          name: package
          path: test/package
      - run: |
          echo '{ "private": true }' >package.json
          npm install --ignore-scripts ./*.tgz
          node esm.mjs
          node holds-stores.mjs
      # Only macOS comes with a driver, and its runners may have no device.
      - run: env -u ONEAPI_DEVICE_SELECTOR npx --no sycl-node doctor
        continue-on-error: true
