# One deployment for each provider, behind Caddy, which gets the certificates.
# Copy env.example to .env and fill it in. Delete the services that you don't need, here and in the Caddyfile.

x-gatehouse: &gatehouse
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  stop_grace_period: 75s # a drain takes up to 65
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  clickup:
    <<: *gatehouse
    volumes: ["clickup:/data"]
    environment:
      GATEHOUSE_PROVIDER: clickup
      GATEHOUSE_PUBLIC_URL: https://${CLICKUP_HOST:?}
      GATEHOUSE_TRUSTED_PROXY: &subnet 172.30.87.0/24
      GATEHOUSE_ALLOW: ${CLICKUP_ALLOW:-}
      CLICKUP_CLIENT_ID: ${CLICKUP_CLIENT_ID:-}
      CLICKUP_CLIENT_SECRET: ${CLICKUP_CLIENT_SECRET:-}

  openphone:
    <<: *gatehouse
    volumes: ["openphone:/data"]
    environment:
      GATEHOUSE_PROVIDER: openphone
      GATEHOUSE_PUBLIC_URL: https://${OPENPHONE_HOST:?}
      GATEHOUSE_TRUSTED_PROXY: *subnet
      GATEHOUSE_ALLOW: ${OPENPHONE_ALLOW:-}

  clerk:
    <<: *gatehouse
    volumes: ["clerk:/data"]
    environment:
      GATEHOUSE_PROVIDER: clerk
      GATEHOUSE_PUBLIC_URL: https://${CLERK_HOST:?}
      GATEHOUSE_TRUSTED_PROXY: *subnet
      GATEHOUSE_ALLOW: ${CLERK_ALLOW:-}
      CLERK_PUBLISHABLE_KEY: ${CLERK_PUBLISHABLE_KEY:-}
      CLERK_CLIENT_ID: ${CLERK_CLIENT_ID:-}
      CLERK_CLIENT_SECRET: ${CLERK_CLIENT_SECRET:-}

  caddy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "caddy:/data"]
    environment: [CLICKUP_HOST, OPENPHONE_HOST, CLERK_HOST]

networks:
  default:
    ipam:
      config: [{subnet: *subnet}]

volumes: {clickup: {}, openphone: {}, clerk: {}, caddy: {}}
