- name: Install vix-publish
  env:
    RELEASES: ${{ vars.VIX_PUBLISH_RELEASES }}
    VERSION: current
  run: |
    : "${RELEASES:?Set the repository variable VIX_PUBLISH_RELEASES; see README.md}"
    mkdir -p "$RUNNER_TEMP/vix-publish" && cd "$RUNNER_TEMP/vix-publish"
    archive=vix-publish-linux-x64.tar.gz
    curl --fail --silent --show-error --location --retry 3 --remote-name-all "$RELEASES/v$VERSION/$archive" "$RELEASES/v$VERSION/SHA256SUMS"
    grep " $archive\$" SHA256SUMS | sha256sum --check
    tar -xzf "$archive"
    pwd >> "$GITHUB_PATH"
