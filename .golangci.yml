version: "2"

run:
  timeout: 20m

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    gocognit:
      min-complexity: 30
    misspell:
      ignore-rules: [cancelled]
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports point inward, and each technology stays inside its adapter.
    depguard:
      rules:
        domain:
          list-mode: strict
          files: ["**/domain/*.go", "!$test"]
          allow: [$gostd]
        ports:
          list-mode: strict
          files: ["**/ports/*.go", "!$test"]
          allow: [$gostd, github.com/gatehouse/gatehouse/domain]
        app:
          list-mode: strict
          files: ["**/app/*.go", "!$test"]
          allow: [$gostd, github.com/gatehouse/gatehouse/domain, github.com/gatehouse/gatehouse/ports]
        core-without-http:
          files: ["**/domain/*.go", "**/ports/*.go", "**/app/*.go", "!$test"]
          deny:
            - {pkg: net/http, desc: HTTP belongs in an adapter}
        adapters:
          files: ["**/adapters/**", "!$test"]
          deny:
            - {pkg: github.com/gatehouse/gatehouse/cmd, desc: adapters do not know how they are wired}
            - {pkg: go.uber.org/fx, desc: only cmd wires}
        fosite:
          files: ["!**/adapters/oauth/**"]
          deny:
            - {pkg: github.com/ory/fosite, desc: fosite stays in adapters/oauth}
        sql:
          files: ["!**/adapters/storage/**", "!**/internal/testkit/**", "!$test"]
          deny:
            - {pkg: database/sql, desc: SQL stays in adapters/storage}
            - {pkg: github.com/jackc/pgx, desc: SQL stays in adapters/storage}
        mcp-sdk:
          files:
            - "!**/adapters/mcp/**"
            - "!**/adapters/gateway/**"
            - "!**/internal/check/**"
            - "!**/internal/demo/**"
            - "!**/internal/testkit/**"
            - "!**/bench/**"
            - "!$test"
          deny:
            - {pkg: github.com/modelcontextprotocol/go-sdk, desc: the SDK stays in the MCP server and the MCP clients}
        providers:
          files:
            - "!**/cmd/gatehouse/**"
            - "!**/adapters/clickup/**"
            - "!**/adapters/openphone/**"
            - "!**/adapters/clerk/**"
            - "!$test"
          deny:
            - {pkg: github.com/gatehouse/gatehouse/adapters/clickup, desc: only cmd/gatehouse names a provider}
            - {pkg: github.com/gatehouse/gatehouse/adapters/openphone, desc: only cmd/gatehouse names a provider}
            - {pkg: github.com/gatehouse/gatehouse/adapters/clerk, desc: only cmd/gatehouse names a provider}
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/gatehouse/gatehouse]
