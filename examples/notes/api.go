package main

import (
	"context"
	"net/http"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// api calls the service with one person's credential.
type api struct {
	url        string
	http       *upstream.Client
	credential domain.Credential
}

func (a api) as(credential domain.Credential) api {
	a.credential = credential
	return a
}

func (a api) do(ctx context.Context, method, path string, body, reply any) error {
	header := http.Header{"Authorization": {a.credential.Authorization()}}
	return a.http.Do(ctx, upstream.Request{Method: method, URL: a.url + path, Header: header, JSON: body}, reply)
}

// explain names the one answer that signs a person out, and leaves the rest to the client's defaults.
func explain(resp *upstream.Response) *domain.Error {
	if resp.Status == http.StatusUnauthorized {
		return domain.ErrCredentialDead.Withf("Notes does not accept this key.")
	}
	return nil
}
