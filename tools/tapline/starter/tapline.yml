# Runs the scenarios on every push and pull request. It needs no secret and no variable, so it also works on forks.
name: Tapline
on: [push, pull_request]
permissions:
  contents: read
env:
  # The git URL of Tapline's source.
  TAPLINE_SOURCE: ''
  # These pin the Tapline that wrote this file. With no commit, the version's tag is used.
  TAPLINE_VERSION: ''
  TAPLINE_COMMIT: ''
jobs:
  scenarios:
    strategy:
      matrix:
        os: [ubuntu-24.04]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - id: cache
        uses: actions/cache/restore@v5
        with:
          path: ~/.local/tapline
          key: tapline-${{ env.TAPLINE_VERSION }}-${{ env.TAPLINE_COMMIT }}-${{ matrix.os }}
      - name: Download or build Tapline
        if: steps.cache.outputs.cache-hit != 'true'
        run: |
          : "${TAPLINE_SOURCE:?set it to the git URL of Tapline in .github/workflows/tapline.yml}"
          cd "$(mktemp -d)"
          git -c init.defaultBranch=main init --quiet
          git remote add origin "$TAPLINE_SOURCE"
          if [ -z "$TAPLINE_COMMIT" ] || ! git fetch --quiet --depth 1 origin "$TAPLINE_COMMIT"; then
            echo "Taking the tag v$TAPLINE_VERSION${TAPLINE_COMMIT:+, since the pinned commit could not be fetched}."
            git fetch --quiet --depth 1 origin "refs/tags/v$TAPLINE_VERSION"
          fi
          git checkout --quiet FETCH_HEAD
          tools/install --version "$TAPLINE_VERSION" --source "$TAPLINE_SOURCE" "$HOME/.local/tapline"
      # It is saved at once, so that a run whose scenarios fail keeps it too.
      - if: steps.cache.outputs.cache-hit != 'true'
        uses: actions/cache/save@v5
        with:
          path: ~/.local/tapline
          key: ${{ steps.cache.outputs.cache-primary-key }}
      - name: Put Tapline on the PATH
        run: echo "$HOME/.local/tapline/bin" >> "$GITHUB_PATH"
      # Build your own plugin, module or program here.
      - name: Run the scenarios
        run: tapline run --html tapline-failures/report --junit tapline.xml
      # Unpack it, open report/index.html, and accept a wanted change with `tapline update --from`.
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: tapline-failures-${{ matrix.os }}
          path: tapline-failures
          if-no-files-found: ignore
