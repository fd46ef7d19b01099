name: Deploy the website

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions: {}

jobs:
  # To publish the site, choose GitHub Actions as the source of Pages, and set the variable DEPLOY_PAGES to true.
  pages:
    if: vars.DEPLOY_PAGES == 'true'
    runs-on: ubuntu-latest
    timeout-minutes: 20
    concurrency:
      group: registry-pages
      cancel-in-progress: false
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      # The site of a private registry shows private repositories, and Pages is public unless its access is restricted.
      - name: Refuse to publish a private registry to everyone
        env:
          GH_TOKEN: ${{ github.token }}
          REPOSITORY: ${{ github.repository }}
        run: |
          get() { curl --fail --silent --show-error --oauth2-bearer "$GH_TOKEN" "$GITHUB_API_URL/repos/$REPOSITORY$1"; }
          is_private=$(get | jq .private)
          if [ "$is_private" != false ] && [ "$(get /pages | jq .public)" != false ]; then
            echo "::error::This registry is private and its Pages site is not. Restrict the site in the Pages settings."
            exit 1
          fi
      - run: install vix-publish
      # A key is never overwritten, so each run saves its own, and starts from the newest.
      - uses: actions/cache@v5
        with:
          path: ~/.vix/cache/site
          key: site-${{ github.run_id }}
          restore-keys: site-
      - name: Build the site
        env:
          GH_TOKEN: ${{ secrets.VIX_REGISTRY_TOKEN || github.token }}
          VIX_REGISTRY: ${{ github.repository }}
        run: vix-publish registry sync && vix-publish registry site --out _site --sources
      - uses: actions/upload-pages-artifact@v5
      - id: deploy
        uses: actions/deploy-pages@v5

  hook:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - name: Call the deploy hook
        env:
          HOOK: ${{ secrets.DEPLOY_HOOK_URL }}
        run: |
          if [ -z "$HOOK" ]; then echo "No DEPLOY_HOOK_URL secret is set."; exit 0; fi
          curl --fail --silent --show-error --retry 3 --request POST --output /dev/null "$HOOK"
