package oauth

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/golang/mock/gomock"

	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports/mocks"
)

const (
	issuer       = "https://mcp.example.com"
	callback     = "http://127.0.0.1/callback"
	clientID     = "known"
	clientSecret = "its-secret"
	credentials  = "client_id=" + clientID + "&client_secret=" + clientSecret
)

type noAudit struct{}

func (noAudit) Record(domain.Event) {}

// rig is a server whose ports are mocks. It knows one client, and has no way to the network.
type rig struct {
	*Server
	clients *mocks.MockClientStore
	grants  *mocks.MockGrantStore
	// clientsErr, when set, fails every look-up of a client.
	clientsErr error
}

func newRig(t *testing.T) *rig {
	t.Helper()
	origin, originErr := domain.ParseOrigin(issuer)
	known, err := domain.NewClient("Known", []string{callback}, nil)
	if err := errors.Join(originErr, err); err != nil {
		t.Fatal(err)
	}
	known.ID, known.SecretHash = clientID, domain.Secret(clientSecret).Hash()

	control := gomock.NewController(t)
	r := &rig{clients: mocks.NewMockClientStore(control), grants: mocks.NewMockGrantStore(control)}
	r.clients.EXPECT().Client(gomock.Any(), gomock.Any()).AnyTimes().DoAndReturn(func(_ context.Context, id string) (domain.Client, error) {
		if id != clientID {
			return domain.Client{}, domain.ErrNotFound
		}
		return known, r.clientsErr
	})
	documents := mocks.NewMockClientDocuments(control)
	documents.EXPECT().FetchClient(gomock.Any(), gomock.Any()).AnyTimes().Return(domain.Client{}, time.Duration(0), domain.ErrNotFound)
	policy := app.Policy{Origin: origin}
	guard := app.NewGuard(policy, nil, nil, noAudit{})
	r.Server = New(Options{}, policy, app.NewClients(r.clients, documents, guard), app.NewTokens(policy, r.grants, nil, guard, noAudit{}), guard, nil)
	return r
}

func post(handler http.HandlerFunc, body string, header http.Header) *httptest.ResponseRecorder {
	req, answer := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)), httptest.NewRecorder()
	if header != nil {
		req.Header = header
	}
	handler(answer, req)
	return answer
}

func decode[T any](t *testing.T, answer *httptest.ResponseRecorder) (value T) {
	t.Helper()
	if err := json.Unmarshal(answer.Body.Bytes(), &value); err != nil {
		t.Fatalf("%v in %q", err, answer.Body)
	}
	return value
}

// Clients throw their tokens away on invalid_grant, and take a 200 from /revoke as done.
func TestAStoreOutageIsNeverTheClientsFault(t *testing.T) {
	outage := domain.ErrUnavailable.Withf("The store is down.")
	stored := domain.GrantedToken{Token: domain.Token{Kind: domain.TokenRefresh}, Grant: domain.Grant{ID: "grant", ClientID: clientID}}
	try := func(name string, breakStore func(*rig), send func(*rig) *httptest.ResponseRecorder) {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			breakStore(r)
			answer := send(r)
			if answer.Code != http.StatusServiceUnavailable || answer.Header().Get("Retry-After") == "" ||
				decode[errorResponse](t, answer).Code != "temporarily_unavailable" {
				t.Errorf("got %d %s; want 503 with Retry-After", answer.Code, answer.Body)
			}
		})
	}
	revoke := func(r *rig) *httptest.ResponseRecorder { return post(r.Revoke, credentials+"&token=x", nil) }
	for name, send := range map[string]func(*rig) *httptest.ResponseRecorder{
		"redeeming": func(r *rig) *httptest.ResponseRecorder {
			return post(r.Token, credentials+"&grant_type=authorization_code&code=x", nil)
		},
		"refreshing": func(r *rig) *httptest.ResponseRecorder {
			return post(r.Token, credentials+"&grant_type=refresh_token&refresh_token=x", nil)
		},
		"revoking":   revoke,
		"inspecting": func(r *rig) *httptest.ResponseRecorder { return post(r.Introspect, credentials+"&token=x", nil) },
	} {
		try(name+" with no clients", func(r *rig) { r.clientsErr = outage }, send)
		try(name+" with no tokens", func(r *rig) {
			r.grants.EXPECT().Token(gomock.Any(), gomock.Any()).Return(domain.GrantedToken{}, outage)
		}, send)
	}
	try("revoking with no writes", func(r *rig) {
		r.grants.EXPECT().Token(gomock.Any(), gomock.Any()).Return(stored, nil)
		r.grants.EXPECT().RevokeGrants(gomock.Any(), domain.GrantFilter{ID: "grant"}, gomock.Any()).Return(0, outage)
	}, revoke)
	try("registering", func(r *rig) { r.clients.EXPECT().SaveClient(gomock.Any(), gomock.Any(), gomock.Any()).Return(outage) },
		func(r *rig) *httptest.ResponseRecorder { return post(r.Register, document, nil) })
}

func TestAPrivateKeySentByMistakeIsNotKept(t *testing.T) {
	const private = "nWGxne_9WmC6hEr0kuwsxERJxWl7MmkZcDusAxyuf2A" // the example in RFC 8037
	both := strings.Replace(keySet, "}]", `},{"kty":"OKP","crv":"Ed25519","x":"11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo","d":"`+private+`"}]`, 1)
	client, err := clientMetadata{KeySet: json.RawMessage(both)}.withKeys(domain.Client{})
	if keys, _ := usableKeys([]byte(client.KeySet)); err != nil || len(keys) != 1 || strings.Contains(client.KeySet, private) {
		t.Errorf("got %s, %v; want the public key alone", client.KeySet, err)
	}
}
