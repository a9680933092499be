# SPDX-License-Identifier: GPL-2.0-only
# For .github/workflows. Set the two variables, and put your own build in Weston's place.
name: displays
on: [push, pull_request]
env:
  MGFX_URL: https://example.org/mgfx.git
  MGFX_COMMIT: 0123abc

jobs:
  displays:
    runs-on: ubuntu-latest
    # The bundle's build needs the privileges, and they also give the guests KVM.
    container: {image: "debian:13", options: --privileged}
    steps:
      - run: |
          apt-get update
          apt-get install -y git make python3 xz-utils weston
      - uses: actions/checkout@v4
      - uses: actions/cache/restore@v4
        id: bundle
        with: {key: "mgfx-${{ env.MGFX_COMMIT }}", path: mgfx.tar.xz}
      - if: steps.bundle.outputs.cache-hit != 'true'
        run: |
          git clone "$MGFX_URL" /tmp/mgfx
          git -C /tmp/mgfx checkout "$MGFX_COMMIT"
          make -C /tmp/mgfx bundle
          cp /tmp/mgfx/build/bundle/*.tar.xz mgfx.tar.xz
      # Before the tests, so that a red run keeps the bundle too
      - if: steps.bundle.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with: {key: "mgfx-${{ env.MGFX_COMMIT }}", path: mgfx.tar.xz}
      - run: |
          mkdir /opt/mgfx
          tar xf mgfx.tar.xz -C /opt/mgfx --strip-components=1
          /opt/mgfx/bin/mgfx-test --scenario all --known-failures known-failures.txt \
            --out results -- weston --renderer=pixman
      - if: always()
        uses: actions/upload-artifact@v4
        with: {name: mgfx-results, path: results}
