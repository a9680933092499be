# SPDX-License-Identifier: GPL-2.0-only
# For .gitlab-ci.yml. Set the two variables, and put your own build in Weston's place.
variables:
  MGFX_URL: https://example.org/mgfx.git
  MGFX_COMMIT: 0123abc

# Only this job needs a privileged runner, as those of gitlab.com are.
mgfx-bundle:
  stage: build
  image: debian:13
  cache: {key: mgfx-$MGFX_COMMIT, paths: [mgfx.tar.xz]}
  script:
    - if [ -e mgfx.tar.xz ]; then exit 0; fi
    - apt-get update
    - apt-get install -y git make
    - git clone "$MGFX_URL" /tmp/mgfx
    - git -C /tmp/mgfx checkout "$MGFX_COMMIT"
    - make -C /tmp/mgfx bundle
    - cp /tmp/mgfx/build/bundle/*.tar.xz mgfx.tar.xz
  artifacts: {paths: [mgfx.tar.xz], expire_in: 1 day}

displays:
  stage: test
  image: debian:13
  script:
    - apt-get update
    - apt-get install -y python3 xz-utils weston
    - mkdir /opt/mgfx
    - tar xf mgfx.tar.xz -C /opt/mgfx --strip-components=1
    - /opt/mgfx/bin/mgfx-test --scenario all --known-failures known-failures.txt
      --out results -- weston --renderer=pixman
  artifacts: {when: always, paths: [results/], reports: {junit: results/junit.xml}}
