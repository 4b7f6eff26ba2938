# Set the repository variable TAPLINE_REPOSITORY to the git URL of Tapline's source.
name: Tapline
on: [push, pull_request]
jobs:
  scenarios:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates
      - uses: actions/checkout@v4
      - name: Build Tapline
        env:
          TAPLINE_REPOSITORY: ${{ vars.TAPLINE_REPOSITORY }}
        run: |
          git clone --depth 1 "${TAPLINE_REPOSITORY:?set this variable in the repository settings}" /opt/tapline
          /opt/tapline/tools/run --list > /dev/null
          echo /opt/tapline/build/bin >> "$GITHUB_PATH"
      - run: tapline run --html tapline-failures/report --junit tapline.xml
      # Unpack it, open report/index.html, and accept a wanted change with `tapline update --from`.
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: tapline-failures
          path: tapline-failures
