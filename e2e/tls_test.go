package e2e

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestServingHTTPSDirectly(t *testing.T) {
	t.Parallel()
	// This server only lends its certificate, and a client that trusts it.
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	testkit.Check(t, err)
	save := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		testkit.Check(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	s := startPasting(t, "--tls-cert", save("CERTIFICATE", lender.Certificate().Raw), "--tls-key", save("PRIVATE KEY", key))
	s.URL, s.HTTP.Transport = s.PublicURL, lender.Client().Transport

	if len(s.Connect(t, "alice").Tools(t)) == 0 {
		t.Error("there are no tools")
	}
	consent := s.Do(t, testkit.Request{Path: "/account"}).Want(t, http.StatusOK).Header
	if cookie := consent.Get("Set-Cookie"); !strings.HasPrefix(cookie, "__Host-") || !strings.Contains(cookie, "Secure") {
		t.Errorf("the cookie is %q", cookie)
	}
	if consent.Get("Strict-Transport-Security") == "" {
		t.Error("there is no HSTS")
	}
}
