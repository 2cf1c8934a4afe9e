package oauth

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/golang/mock/gomock"

	"github.com/gatehouse/gatehouse/domain"
)

var (
	// These patterns restate the rules without the URL parser that the server relies on.
	plainHTTP    = regexp.MustCompile(`(?i)^http:`)
	loopbackHTTP = regexp.MustCompile(`(?i)^http://(localhost|127\.[0-9.]+|\[[0-9a-f:.]+(%[^\]]*)?\])(:\d*)?([/?]|$)`)
	unsafeURI    = regexp.MustCompile(`(?i)^(javascript|data|file|vbscript):|[^!-~]|[#\\]`)
	knownURI     = regexp.MustCompile(`^(?i:http)://127\.0\.0\.1(:\d*)?/callback\??$`)
	challenge    = regexp.MustCompile(`^[\w-]{43}$`)
	errorText    = regexp.MustCompile(`^[ !#-\[\]-~]+$`)
)

func addMetadataSeeds(f *testing.F) {
	with := func(fields string) string { return strings.TrimSuffix(document, "}") + "," + fields + "}" }
	for _, seed := range []string{
		document, "null", "\ufeff{}", with(`"client_name":"a\u0000\u202e\ud800","scope":null,"grant_types":"authorization_code"`),
		with(`"redirect_uris":["cursor://a/b","javascript:x","http://[::1]:1/?a","http://localhost@app.example",7]`),
		with(`"token_endpoint_auth_method":"private_key_jwt","jwks":` + keySet),
		with(`"token_endpoint_auth_methods_supported":["none","private_key_jwt"],"jwks_uri":"https://app.example/keys"`),
	} {
		f.Add(seed)
	}
}

// checkClient holds for every client that is accepted, however it was described.
func checkClient(t *testing.T, client domain.Client) {
	t.Helper()
	if name := client.Name; name == "" || !utf8.ValidString(name) || utf8.RuneCountInString(name) > 80 || strings.ContainsFunc(name, unicode.IsControl) {
		t.Errorf("the name is %q", name)
	}
	if n := len(client.Redirects); n < 1 || n > 20 {
		t.Errorf("it has %d redirects", n)
	}
	for _, uri := range client.RedirectURIs() {
		if unsafeURI.MatchString(uri) || plainHTTP.MatchString(uri) && !loopbackHTTP.MatchString(uri) {
			t.Errorf("it may redirect to %q", uri)
		}
	}
	keys, _ := usableKeys([]byte(client.KeySet))
	if !client.Public && client.SecretHash == "" && len(keys) == 0 && !strings.HasPrefix(client.KeySetURL, "https://") {
		t.Error("it has no way to authenticate")
	}
}

func checkRefusal(t *testing.T, answer *httptest.ResponseRecorder) {
	t.Helper()
	if failure := decode[errorResponse](t, answer); answer.Code/100 != 4 || !errorText.MatchString(failure.Code) || !errorText.MatchString(failure.Description) {
		t.Errorf("got %d %s; want a refusal as RFC 6749 spells it", answer.Code, answer.Body)
	}
}

func FuzzRegistration(f *testing.F) {
	addMetadataSeeds(f)
	f.Fuzz(func(t *testing.T, body string) {
		r := newRig(t)
		var saved domain.Client
		r.clients.EXPECT().SaveClient(gomock.Any(), gomock.Any(), gomock.Any()).MaxTimes(1).
			Do(func(_ context.Context, client domain.Client, _ ...domain.Event) { saved = client })
		answer := post(r.Register, body, nil)
		if saved.ID == "" {
			checkRefusal(t, answer)
			return
		}
		checkClient(t, saved)
		got := decode[registration](t, answer)
		if answer.Code != http.StatusCreated || got.ID != saved.ID || strings.Contains(body, saved.ID) ||
			(got.Secret != "") != strings.HasPrefix(got.AuthMethod, "client_secret_") {
			t.Errorf("got %d %s; want a new id, and a secret only if the method uses one", answer.Code, answer.Body)
		}
	})
}

func FuzzClientDocument(f *testing.F) {
	addMetadataSeeds(f)
	f.Fuzz(func(t *testing.T, body string) {
		client, err := ParseClientDocument(documentURL, []byte(body), nil)
		if err != nil {
			if !errors.Is(err, domain.ErrInvalid) {
				t.Errorf("got %v; want it called invalid", err)
			}
			return
		}
		checkClient(t, client)
		if client.ID != documentURL || client.SecretHash != "" {
			t.Errorf("got %+v; want the URL as its id, and no secret", client)
		}
	})
}

func FuzzAuthorizationRequest(f *testing.F) {
	const sound = "client_id=" + clientID + "&code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM&code_challenge_method=S256"
	for _, seed := range []string{
		sound, sound + "&redirect_uri=http://127.0.0.1:1/callback&state=a;%ff+b&scope=tools:read&response_type=code&response_mode=query",
		sound + "&resource=" + issuer + "//mcp?x&resource=https://other.example", "client_id=" + documentURL, "%",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, query string) {
		r := newRig(t)
		request, err := r.Check(t.Context(), domain.Peer{}, query)
		if err != nil {
			if domain.KindOf(err) != domain.ErrInvalid {
				t.Errorf("got %v; want it called invalid", err)
			}
			return
		}
		if request.ClientID != clientID || !knownURI.MatchString(request.Proof.RedirectURI) || !challenge.MatchString(request.Proof.Challenge) {
			t.Errorf("accepted %+v", request)
		}
		location, err := url.Parse(r.Refuse(request, domain.ErrDeclined))
		if err != nil || location.Query().Get("state") != request.State || location.Query().Get("iss") != issuer {
			t.Errorf("the browser goes to %s (%v); want the state %q back", location, err, request.State)
		}
	})
}

// No token exists, so no request may get one, or be told that one is active.
func FuzzTokenRequest(f *testing.F) {
	f.Add(credentials+"&grant_type=authorization_code&code=x&code_verifier=y&redirect_uri="+callback, "", "")
	f.Add(`{"grant_type":"refresh_token","refresh_token":["x"],"token":"x","resource":null}`, "application/json", "Basic a25vd246aXRzLXNlY3JldA==")
	f.Add("--b\r\nContent-Disposition: form-data; name=token\r\n\r\nx\r\n--b--\r\n", "multipart/form-data; boundary=b", "Basic aHR0cHM")
	f.Add("token=x&client_assertion=eyJhbGciOiJFUzI1NiJ9.eyJzdWIiOiJrbm93biJ9.AA", "", "")
	f.Fuzz(func(t *testing.T, body, contentType, authorization string) {
		r := newRig(t)
		r.grants.EXPECT().Token(gomock.Any(), gomock.Any()).AnyTimes().Return(domain.GrantedToken{}, domain.ErrNotFound)
		send := func(handler http.HandlerFunc) *httptest.ResponseRecorder {
			return post(handler, body, http.Header{"Content-Type": {contentType}, "Authorization": {authorization}})
		}
		checkRefusal(t, send(r.Token))
		if answer := send(r.Revoke); answer.Code != http.StatusOK {
			checkRefusal(t, answer)
		}
		if answer := send(r.Introspect); answer.Code != http.StatusOK || decode[introspection](t, answer).Active {
			checkRefusal(t, answer)
		}
	})
}
