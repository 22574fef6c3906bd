# Builds the addon for each platform, tries it on the host device, and packs all of them into one tarball.
name: Prebuilds

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

jobs:
  prebuild:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Linux runners, so that the addon needs no newer C library than it must.
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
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
      - run: npm run build:lib
      - run: npm run build:prebuild
        env:
          CPATH: ${{ runner.temp }}/include
          CL: /I${{ runner.temp }}/include
      - run: node test/package/esm.mjs
        env:
          ONEAPI_DEVICE_SELECTOR: 'host:*'
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.os }}
          path: prebuilds

  pack:
    needs: prebuild
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          path: prebuilds
          merge-multiple: true
      - run: npm ci --ignore-scripts
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: '*.tgz'
