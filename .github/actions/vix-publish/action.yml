name: vix-publish
description: Installs a pinned vix-publish, and publishes the pushed tag to a Vix registry, or releases through a pull request.

inputs:
  version:
    description: The version of vix-publish.
    default: 0.3.0
  releases:
    description: The address of the releases. By default those of this action's repository.
  sha256:
    description: The archive's checksum. By default the one in the release's SHA256SUMS.
  install-only:
    description: Only put vix-publish on PATH, if true.
    default: "false"
  release-pr:
    description: Keep a pull request with the next release, and tag and publish it once it is merged, if true.
    default: "false"
  bump:
    description: With release-pr, major, minor, patch or a version. By default what the API needs.
  pre:
    description: With release-pr, the id of a candidate, such as rc.
  token:
    description: A classic personal token with the public_repo scope, or repo for a private registry. With release-pr, the workflow's own by default.
  registry:
    description: OWNER/REPO. By default the registry that vix.json binds the package's namespace to, or else the Vix Registry.
  package-version:
    description: The version to publish. By default that of the tag that started the run.
  notes:
    description: Notes for the version and its pull request.
  dry-run:
    description: Only check, if true. Needs no token.
    default: "false"
  build:
    description: First build it as its users will, if true. Needs CMake and a C++ compiler. By default only with release-pr.
  strict:
    description: Fail on warnings, if true.
    default: "false"
  wait:
    description: Wait for the merge, if true.
    default: "false"
  working-directory:
    description: The package's checkout.
    default: .

outputs:
  status:
    description: ready, submitted, manual, published or error. With release-pr also proposed, tagged or unchanged.
    value: ${{ steps.publish.outputs.status }}
  version:
    description: The package's version.
    value: ${{ steps.publish.outputs.version }}
  pull-request:
    description: The address of the pull request.
    value: ${{ steps.publish.outputs.pull-request }}

runs:
  using: composite
  steps:
    - name: Install vix-publish
      shell: bash
      env:
        VIX_PUBLISH_RELEASES: ${{ inputs.releases }}
        VIX_PUBLISH_VERSION: ${{ inputs.version }}
        VIX_PUBLISH_SHA256: ${{ inputs.sha256 }}
        ACTION_REPOSITORY: ${{ github.action_repository }}
      run: |
        export VIX_PUBLISH_RELEASES="${VIX_PUBLISH_RELEASES:-https://github.com/$ACTION_REPOSITORY/releases/download}"
        export VIX_PUBLISH_CACHE="$RUNNER_TEMP/vix-publish-download" VIX_PUBLISH_DIR="$RUNNER_TEMP/vix-publish"
        PATH="$PATH:$VIX_PUBLISH_DIR" sh "$GITHUB_ACTION_PATH/../../scripts/install.sh"
        echo "$VIX_PUBLISH_DIR" >> "$GITHUB_PATH"

    # It runs without a token too, so that a missing secret fails the release instead of skipping it.
    - name: Publish
      id: publish
      shell: bash
      env:
        GH_TOKEN: ${{ inputs.token }}
        WORKFLOW_TOKEN: ${{ github.token }}
        RELEASE_PR: ${{ inputs.release-pr }}
        BUMP: ${{ inputs.bump || inputs.package-version }}
        PRE: ${{ inputs.pre }}
        REGISTRY: ${{ inputs.registry }}
        PACKAGE_VERSION: ${{ inputs.package-version }}
        NOTES: ${{ inputs.notes }}
        INSTALL_ONLY: ${{ inputs.install-only }}
        DRY_RUN: ${{ inputs.dry-run }}
        BUILD: ${{ inputs.build }}
        STRICT: ${{ inputs.strict }}
        WAIT: ${{ inputs.wait }}
        DIRECTORY: ${{ inputs.working-directory }}
      run: |
        if [ "$INSTALL_ONLY" = true ]; then exit 0; fi
        is_on() {
          case "$2" in
            true) return 0 ;;
            false | "") return 1 ;;
            *) echo "::error::The input $1 must be true or false."; exit 2 ;;
          esac
        }
        args=("--directory=$DIRECTORY" "--registry=$REGISTRY" "--notes=$NOTES")
        if is_on dry-run "$DRY_RUN"; then args+=(--dry-run); fi
        if is_on strict "$STRICT"; then args+=(--strict); fi
        if is_on wait "$WAIT"; then args+=(--wait); fi
        if ! is_on release-pr "$RELEASE_PR"; then
          if is_on build "$BUILD"; then args+=(--build); fi
          exec vix-publish publish "${args[@]}" -- ${PACKAGE_VERSION:+"$PACKAGE_VERSION"}
        fi

        if ! is_on build "${BUILD:-true}"; then args+=(--no-build); fi
        export GH_TOKEN="${GH_TOKEN:-$WORKFLOW_TOKEN}"
        # A runner has no git identity, and the commit and the tag need one.
        if ! git -C "$DIRECTORY" config user.email >/dev/null; then
          bot='github-actions[bot]'
          address="41898282+$bot@users.noreply.github.com"
          export GIT_AUTHOR_NAME="${GIT_AUTHOR_NAME:-$bot}" GIT_AUTHOR_EMAIL="${GIT_AUTHOR_EMAIL:-$address}"
          export GIT_COMMITTER_NAME="${GIT_COMMITTER_NAME:-$bot}" GIT_COMMITTER_EMAIL="${GIT_COMMITTER_EMAIL:-$address}"
        fi
        status=0
        vix-publish release --pr --yes "${args[@]}" ${PRE:+"--pre=$PRE"} -- ${BUMP:+"$BUMP"} || status=$?
        # That the release's pull request waits for its merge is no failure of this run.
        if [ "$status" = 3 ] && grep -qx status=proposed "$GITHUB_OUTPUT"; then exit 0; fi
        exit "$status"
