package compat

import (
	"encoding/json"
	"flag"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

var recordAs = flag.String("record", "", "keep this version's stores in a new folder of testdata; needs PostgreSQL and pg_dump")

// dumpNoise is what ties a dump to psql, or to one version of the server.
var dumpNoise = regexp.MustCompile(`(?m)^(--|\\|SET |SELECT pg_catalog\.set_config|CREATE SCHEMA ).*\n|^\n`)

// The recorder always runs, so that it is in working order when a release needs it.
func TestRecordSQLite(t *testing.T) {
	dir := recordingDir(t)
	s := fill(t, filepath.Join(dir, "sqlite.json"), "")
	_, err := s.Run(t.Context(), "backup", filepath.Join(dir, "sqlite.db"))
	testkit.Check(t, err)
}

func TestRecordPostgreSQL(t *testing.T) {
	databaseURL, dir := pgtest.URL(t), recordingDir(t)
	if _, err := exec.LookPath("pg_dump"); err != nil {
		testkit.Lacking(t, "pg_dump")
	}
	fill(t, filepath.Join(dir, "postgres.json"), databaseURL)
	schema := regexp.MustCompile(`gatehouse_test_\w+`).FindString(databaseURL)
	dump, err := exec.CommandContext(t.Context(), "pg_dump", "--inserts", "--no-owner", "--no-privileges", "--schema", schema, databaseURL).Output()
	testkit.Check(t, err)
	save(t, filepath.Join(dir, "postgres.sql"), strings.ReplaceAll(dumpNoise.ReplaceAllString(string(dump), ""), schema+".", ""))
}

func recordingDir(t *testing.T) string {
	if *recordAs == "" {
		return t.TempDir()
	}
	dir := filepath.Join("testdata", *recordAs)
	testkit.Check(t, os.MkdirAll(dir, 0o755))
	return dir
}

// fill puts one of everything in a new store, and saves what its clients then hold.
func fill(t *testing.T, heldFile, databaseURL string) *testkit.Server {
	h := held{MasterKey: storage.GenerateKey(), Listings: map[string]string{}}
	s := testkit.Start(t, openphone.Provider(), options(h.MasterKey, t.TempDir(), databaseURL))
	h.Client = s.Register(t, `{"client_name":"Ünïcode 客户","redirect_uris":["`+testkit.RedirectURI+`"],"token_endpoint_auth_method":"client_secret_post"}`)
	h.Replaced = s.Flow(h.Client).Tokens(t, "alice")
	h.Current = s.Refresh(t, h.Replaced)
	h.ReadOnly = s.Flow(s.Register(t, testkit.PublicClient)).With(url.Values{"scope": {"tools:read"}}).Tokens(t, "bob")
	h.Revoked = s.Flow(h.Client).Tokens(t, "bob")
	s.Do(t, h.Client.Request("/revoke", url.Values{"token": {h.Revoked.Refresh}})).Want(t, http.StatusOK)
	login := s.Do(t, testkit.Request{Path: "/auth/login", Form: url.Values{"api_key": {s.Account(t, "alice").Secret}}})
	h.Session = testkit.Decode[struct{ Token string }](t, login.Want(t, http.StatusOK).Body).Token
	s.Do(t, testkit.CallTool(h.Session, "openphone_workspace_get", "")).Want(t, http.StatusOK)
	s.Stop(t)

	_, err := s.Run(t.Context(), "users", "set-tier", testkit.Decode[[]struct{ ID string }](t, list(t, s, "users list"))[0].ID, "premium")
	testkit.Check(t, err)
	for _, command := range listings {
		h.Listings[command] = list(t, s, command)
	}
	encoded, err := json.MarshalIndent(h, "", "  ")
	testkit.Check(t, err)
	save(t, heldFile, string(encoded)+"\n")
	return s
}

// save never replaces a file, since a released store must stay as it was.
func save(t *testing.T, path, content string) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o644)
	testkit.Check(t, err)
	defer file.Close()
	_, err = file.WriteString(content)
	testkit.Check(t, err)
}
