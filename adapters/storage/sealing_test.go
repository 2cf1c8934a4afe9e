package storage_test

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"os"
	"path/filepath"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// storedBytes is what a thief would get: SQLite's files, or every PostgreSQL table as text, with bytea in hex.
func (at site) storedBytes(t *testing.T) (all []byte) {
	t.Helper()
	if at.DatabaseURL == "" {
		for _, file := range got(filepath.Glob(filepath.Join(at.DataDir, "*"))).ok(t) {
			all = append(all, got(os.ReadFile(file)).ok(t)...)
		}
		return all
	}
	db := at.connect(t)
	defer db.Close()
	testkit.Check(t, db.QueryRowContext(t.Context(), `SELECT string_agg(query_to_xml(format('SELECT t::text FROM %I t', tablename), false, false, '')::text, '')
		FROM pg_tables WHERE schemaname = current_schema()`).Scan(&all))
	return all
}

func TestNothingSecretIsInTheStoredBytes(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		key := storage.GenerateKey()
		store, ctx := at.withKeys(key).open(t), t.Context()
		grant, pair := connect(t, store, "ann", "editor")
		credential, signIn, assertion := sampleCredential(), sampleSignIn(), unique("assertion")
		testkit.Check(t, store.Vault().Put(ctx, "ann", credential))
		testkit.Check(t, store.SaveSignIn(ctx, signIn))
		testkit.Check(t, store.SpendAssertion(ctx, "editor", assertion, now))
		signing := got(store.Secret(ctx, "signing")).ok(t)

		stored := at.storedBytes(t)
		holds := func(text []byte) bool {
			return bytes.Contains(stored, text) || bytes.Contains(stored, hex.AppendEncode(nil, text)) || bytes.Contains(stored, base64.RawStdEncoding.AppendEncode(nil, text))
		}
		if !holds([]byte(grant.ID)) {
			t.Fatal("the search misses what is stored in the clear")
		}
		for name, secret := range map[string]domain.Secret{
			"access token": pair.Access, "refresh token": pair.Refresh,
			"vendor's access token": credential.AccessToken, "vendor's refresh token": credential.RefreshToken,
			"sign-in's id": signIn.ID, "state": signIn.Handshake.State, "nonce": signIn.Handshake.Nonce, "verifier": signIn.Handshake.Verifier,
			"client's state": domain.Secret(signIn.Authorization.State), "assertion's id": domain.Secret(assertion),
			"signing secret": domain.Secret(signing[:]), "master key": domain.Secret(got(base64.StdEncoding.DecodeString(key)).ok(t)),
		} {
			if holds([]byte(secret)) {
				t.Errorf("the %s is readable", name)
			}
		}
	})
}

func TestACiphertextOpensOnlyInItsOwnRow(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		ann, _ := connect(t, store, "ann", "editor")
		bob, _ := connect(t, store, "bob", "editor")
		first, second := sampleSignIn(), sampleSignIn()
		for subject, signIn := range map[string]domain.SignIn{"ann": first, "bob": second} {
			testkit.Check(t, store.Vault().Put(ctx, subject, sampleCredential()))
			testkit.Check(t, store.SaveSignIn(ctx, signIn))
			got(store.Secret(ctx, subject)).ok(t)
		}
		move := func(table, column, from, to string) {
			at.exec(t, `UPDATE `+table+` SET sealed = (SELECT sealed FROM `+table+` WHERE `+column+` = $1) WHERE `+column+` = $2`, from, to)
		}
		move("credentials", "subject", "ann", "bob")
		move("pairs", "grant_id", ann.ID, bob.ID)
		move("sign_ins", "hash", string(first.ID.Hash()), string(second.ID.Hash()))
		move("secrets", "name", "ann", "bob")
		at.exec(t, `UPDATE secrets SET sealed = (SELECT sealed FROM credentials WHERE subject = 'ann') WHERE name = 'ann'`)

		for _, err := range []error{
			got(store.Vault().Get(ctx, "bob")).err,
			got(store.CurrentPair(ctx, bob.ID)).err,
			got(store.SignIn(ctx, second.ID)).err,
			got(store.Secret(ctx, "bob")).err,
			got(store.Secret(ctx, "ann")).err,
		} {
			wantMessage(t, err, "belongs to another row")
		}
		got(store.Vault().Get(ctx, "ann")).ok(t)
	})
}
