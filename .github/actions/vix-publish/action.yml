name: vix-publish
description: Installs a pinned vix-publish, and publishes the pushed tag to a Vix registry.

inputs:
  version:
    description: The version of vix-publish.
    default: 0.2.0
  releases:
    description: The address of the releases. By default those of this action's repository.
  sha256:
    description: The archive's checksum. By default the one in the release's SHA256SUMS.
  install-only:
    description: Only put vix-publish on PATH, if true.
    default: "false"
  token:
    description: A classic personal token with the public_repo scope, or repo for a private registry.
  registry:
    description: OWNER/REPO. By default the Vix Registry.
  package-version:
    description: The version to publish. By default that of the tag that started the run.
  notes:
    description: Notes for the version and its pull request.
  dry-run:
    description: Only check, if true. Needs no token.
    default: "false"
  build:
    description: First build the tag as its users will, if true. Needs CMake and a C++ compiler.
    default: "false"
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
    description: ready, submitted, manual, published or error.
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
        args=(publish "--directory=$DIRECTORY" "--registry=$REGISTRY" "--notes=$NOTES")
        for switch in "dry-run=$DRY_RUN" "build=$BUILD" "strict=$STRICT" "wait=$WAIT"; do
          case "${switch#*=}" in
            true) args+=("--${switch%%=*}") ;;
            false | "") ;;
            *) echo "::error::The input ${switch%%=*} must be true or false."; exit 2 ;;
          esac
        done
        vix-publish "${args[@]}" -- ${PACKAGE_VERSION:+"$PACKAGE_VERSION"}
