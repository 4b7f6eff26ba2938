# Publishes the packages when a tag such as v0.2.0 is pushed.
name: Release
on:
  push:
    tags: ['v*']
permissions:
  contents: read
jobs:
  package:
    runs-on: ubuntu-24.04
    # The archive takes its libraries from here, and none of them needs a glibc after 2.35.
    container: debian:12
    steps:
      - name: Install git
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends git ca-certificates
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
      - name: Make the release's files
        run: TAPLINE_SOURCE_URL="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" tools/make-release "$GITHUB_REF_NAME"
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: build/release
  publish:
    needs: package
    # This has the oldest glibc that the archive must run on.
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: release
      - name: Try the archive
        run: |
          mkdir unpacked
          tar -xzf release/tapline-*-linux-x86_64.tar.gz -C unpacked --strip-components 1
          unpacked/bin/tapline init suite
          unpacked/bin/tapline run suite/scenarios
          unpacked/bin/tapline run --skip-tag ffmpeg unpacked/share/doc/tapline/scenarios
          unpacked/bin/tapline conform unit:gain
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh release create "$GITHUB_REF_NAME" release/* --repo "$GITHUB_REPOSITORY" --verify-tag --title "Tapline ${GITHUB_REF_NAME#v}" \
            --notes "Before you upgrade, read $GITHUB_SERVER_URL/$GITHUB_REPOSITORY/blob/$GITHUB_REF_NAME/docs/upgrading.md"
