name: Release

on:
  push:
    tags: ["v*"]

permissions: {}

jobs:
  test:
    uses: ./.github/workflows/ci.yml
    permissions:
      contents: read

  release:
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write
      id-token: write
      attestations: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: npm ci
      - name: Check that the tag is the package's version
        run: test "v$(dist/vix-publish --version)" = "$GITHUB_REF_NAME"
      - run: npm run release
        env:
          VIX_PUBLISH_RELEASES: ${{ github.server_url }}/${{ github.repository }}/releases/download
      - uses: actions/attest-build-provenance@v3
        with:
          subject-path: dist/release/*/*
      - run: gh release create "$GITHUB_REF_NAME" dist/release/*/* --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
