package oauth

import (
	"context"

	"github.com/ory/fosite"
)

// deferredWrites accepts the writes that fosite makes one by one. Separate writes would let two racing requests
// both win, so none is made here: each endpoint hands the minted tokens to a use case, which commits them at once.
type deferredWrites struct{}

func (deferredWrites) CreateAuthorizeCodeSession(context.Context, string, fosite.Requester) error {
	return nil
}

func (deferredWrites) CreatePKCERequestSession(context.Context, string, fosite.Requester) error {
	return nil
}

func (deferredWrites) CreateAccessTokenSession(context.Context, string, fosite.Requester) error {
	return nil
}

func (deferredWrites) CreateRefreshTokenSession(context.Context, string, string, fosite.Requester) error {
	return nil
}

func (deferredWrites) InvalidateAuthorizeCodeSession(context.Context, string) error { return nil }
func (deferredWrites) DeletePKCERequestSession(context.Context, string) error       { return nil }
func (deferredWrites) DeleteAccessTokenSession(context.Context, string) error       { return nil }
func (deferredWrites) DeleteRefreshTokenSession(context.Context, string) error      { return nil }
func (deferredWrites) RotateRefreshToken(context.Context, string, string) error     { return nil }
func (deferredWrites) RevokeAccessToken(context.Context, string) error              { return nil }
