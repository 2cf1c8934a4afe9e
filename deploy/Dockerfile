# From the repository's root: docker build -f deploy/Dockerfile -t gatehouse .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w" -o /out/gatehouse ./cmd/gatehouse && mkdir /out/data

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /out/gatehouse /usr/local/bin/gatehouse
# A new volume takes this folder's owner.
COPY --from=build --chown=65532:65532 /out/data /data
ENV GATEHOUSE_LISTEN=:8742 GATEHOUSE_DATA_DIR=/data
VOLUME /data
EXPOSE 8742
ENTRYPOINT ["gatehouse"]
CMD ["serve"]
