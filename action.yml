name: Set up Tapline
description: Puts Tapline on the PATH, in the version that `uses` names. It is downloaded or built once, and then cached.
branding: {icon: activity, color: blue}
inputs:
  build:
    description: Set this to true to build Tapline even if it has a release, so that it matches the runner's FFmpeg.
    default: 'false'
runs:
  using: composite
  steps:
    - id: key
      name: Identify the source and the system
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        source=$(find CMakeLists.txt cmake engine device-sim harness tools -type f -print0 | sort -z | xargs -0 sha256sum | sha256sum)
        system=$(sed -n 's/^\(ID\|VERSION_ID\)=//p' /etc/os-release | tr -dc 'a-z0-9.')
        echo "key=tapline-${source:0:16}-$system-$(uname -m)" >> "$GITHUB_OUTPUT"
    - id: cache
      uses: actions/cache/restore@v5
      with:
        path: ~/.local/tapline
        key: ${{ steps.key.outputs.key }}-${{ inputs.build }}
    - name: Download or build Tapline
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      env:
        BUILD: ${{ inputs.build }}
        REF: ${{ github.action_ref }}
        REPOSITORY: ${{ github.action_repository }}
      run: |
        options=()
        # An action that is used by its path has no repository.
        [[ -z $REPOSITORY ]] || options+=(--source "$GITHUB_SERVER_URL/$REPOSITORY" --ref "$REF")
        [[ $BUILD != true ]] || options+=(--build)
        "$GITHUB_ACTION_PATH/tools/install" "${options[@]}" "$HOME/.local/tapline"
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ~/.local/tapline
        key: ${{ steps.cache.outputs.cache-primary-key }}
    - name: Put Tapline on the PATH
      shell: bash
      run: echo "$HOME/.local/tapline/bin" >> "$GITHUB_PATH"
