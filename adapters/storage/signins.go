package storage

import (
	"context"

	"github.com/gatehouse/gatehouse/domain"
)

type signInRecord struct {
	Purpose         domain.Purpose      `json:"purpose"`
	Stage           domain.Stage        `json:"stage"`
	Browser         domain.Hash         `json:"browser,omitempty"`
	ClientID        string              `json:"client_id,omitempty"`
	ClientName      string              `json:"client_name,omitempty"`
	ClientSource    domain.ClientSource `json:"client_source,omitempty"`
	Scope           domain.Scope        `json:"scope,omitempty"`
	ClientState     []byte              `json:"client_state,omitempty"` // need not be UTF-8
	Challenge       string              `json:"challenge,omitempty"`
	RedirectURI     string              `json:"redirect_uri,omitempty"`
	RedirectImplied bool                `json:"redirect_implied,omitempty"`
	State           string              `json:"state,omitempty"`
	Nonce           string              `json:"nonce,omitempty"`
	Verifier        string              `json:"verifier,omitempty"`
	Subject         string              `json:"subject,omitempty"`
	StartedAt       int64               `json:"started_at"`
}

func signInRow(id domain.Secret) string { return rowName("sign_ins", string(id.Hash())) }

// SaveSignIn implements [ports.SignInStore].
func (s *Store) SaveSignIn(ctx context.Context, in domain.SignIn) error {
	a, h := in.Authorization, in.Handshake
	box, err := sealJSON(s.transient, signInRow(in.ID), signInRecord{
		Purpose: in.Purpose, Stage: in.Stage, Browser: in.Browser, Subject: in.Subject, StartedAt: toMillis(in.StartedAt),
		ClientID: a.ClientID, ClientName: a.ClientName, ClientSource: a.ClientSource, Scope: a.Scope, ClientState: []byte(a.State),
		Challenge: a.Proof.Challenge, RedirectURI: a.Proof.RedirectURI, RedirectImplied: a.Proof.RedirectImplied,
		State: h.State.Reveal(), Nonce: h.Nonce.Reveal(), Verifier: h.Verifier.Reveal(),
	})
	if err != nil {
		return err
	}
	_, err = s.db.exec(ctx, `INSERT INTO sign_ins (hash, sealed, expires_at) VALUES ($1, $2, $3)`, in.ID.Hash(), box.bytes, in.ExpiresAt)
	return err
}

// SignIn implements [ports.SignInStore].
func (s *Store) SignIn(ctx context.Context, id domain.Secret) (domain.SignIn, error) {
	var ciphertext []byte
	var expiresAt int64
	if err := s.db.row(ctx, `SELECT sealed, expires_at FROM sign_ins WHERE hash = $1`, id.Hash()).scan(&ciphertext, &expiresAt); err != nil {
		return domain.SignIn{}, err
	}
	r, err := openJSON[signInRecord](s.transient, signInRow(id), ciphertext)
	if err != nil {
		return domain.SignIn{}, err
	}
	return domain.SignIn{
		ID: id, Purpose: r.Purpose, Stage: r.Stage, Browser: r.Browser, Subject: r.Subject,
		StartedAt: fromMillis(r.StartedAt), ExpiresAt: fromMillis(expiresAt),
		Authorization: domain.Authorization{
			ClientID: r.ClientID, ClientName: r.ClientName, ClientSource: r.ClientSource, Scope: r.Scope, State: string(r.ClientState),
			Proof: domain.CodeProof{Challenge: r.Challenge, RedirectURI: r.RedirectURI, RedirectImplied: r.RedirectImplied},
		},
		Handshake: domain.Handshake{State: domain.Secret(r.State), Nonce: domain.Secret(r.Nonce), Verifier: domain.Secret(r.Verifier)},
	}, nil
}

// TakeSignIn implements [ports.SignInStore].
func (s *Store) TakeSignIn(ctx context.Context, id domain.Secret) error {
	return mustChange(s.db.exec(ctx, `DELETE FROM sign_ins WHERE hash = $1`, id.Hash()))
}
