package dashboard

import (
	"maps"
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

const jsonPath = "/api/debug/auth"

var adminPaths = []string{"/", "/metrics", jsonPath, "/dashboard.css"}

// deployment is a server with its admin listener.
type deployment struct {
	*testkit.Server
	admin *testkit.Server
	env   map[string]string
}

func start(t testing.TB, opts testkit.Options) deployment {
	t.Helper()
	env := map[string]string{"GATEHOUSE_ADMIN_LISTEN": "127.0.0.1:0"}
	maps.Copy(env, opts.Env)
	opts.Env = env
	return withAdmin(t, testkit.Start(t, clickup.Provider(), opts), env)
}

var announced = regexp.MustCompile(`Dashboard and metrics: +(\S+)\n`)

func withAdmin(t testing.TB, s *testkit.Server, env map[string]string) deployment {
	t.Helper()
	match := announced.FindStringSubmatch(s.Stdout())
	if match == nil {
		t.Fatalf("the server did not announce its dashboard:\n%s", s.Stdout())
	}
	return deployment{Server: s, admin: &testkit.Server{URL: match[1], HTTP: s.HTTP}, env: env}
}

// eachStore runs a test against a server on SQLite, and one on PostgreSQL.
func eachStore(t *testing.T, test func(*testing.T, deployment)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, start(t, testkit.Options{})) })
	t.Run("postgres", func(t *testing.T) { test(t, start(t, testkit.Options{Env: pgtest.Env(t)})) })
}

// store opens the server's store, to put in it what would take a day to happen.
func (d deployment) store(t *testing.T) *storage.Store {
	t.Helper()
	opts := storage.Options{DataDir: d.DataDir, DatabaseURL: domain.Secret(d.env["GATEHOUSE_DATABASE_URL"])}
	if opts.DatabaseURL != "" {
		opts.Keys = func() (storage.Keys, error) { return storage.ParseKeys(d.env["GATEHOUSE_KEYS"]) }
	}
	store, err := storage.Open(t.Context(), opts)
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, store.Close()) })
	return store
}

// record stores events as another replica would.
func (d deployment) record(t *testing.T, events ...domain.Event) {
	t.Helper()
	store := d.store(t)
	for _, event := range events {
		store.Record(event)
	}
	_, err := store.Events(t.Context(), domain.EventFilter{Limit: 1}) // reading writes what is queued
	testkit.Check(t, err)
}

// figures is the JSON as docs/monitoring.md describes it.
type figures struct {
	SignIns     attempts `json:"sign_ins"`
	Refreshes   attempts `json:"refreshes"`
	TimeToToken struct {
		Median float64 `json:"median_seconds"`
		P95    float64 `json:"p95_seconds"`
	} `json:"time_to_token"`
	Active domain.Census `json:"active"`
	Hours  []struct {
		Start   time.Time `json:"start"`
		SignIns attempts  `json:"sign_ins"`
	} `json:"hours"`
	FailedConnections []domain.EventGroup `json:"failed_connections"`
	Errors            []domain.EventGroup `json:"commonest_errors"`
	Recent            []domain.Event      `json:"recent_events"`
	Unstored          int                 `json:"unstored_events"`
}

type attempts struct {
	Succeeded int     `json:"succeeded"`
	Failed    int     `json:"failed"`
	Rate      float64 `json:"success_rate"`
}

func (d deployment) get(t testing.TB, path string, texts ...string) string {
	t.Helper()
	return d.admin.Do(t, testkit.Request{Path: path}).Want(t, http.StatusOK, texts...).Body
}

func (d deployment) figures(t *testing.T) figures {
	t.Helper()
	return testkit.Decode[figures](t, d.get(t, jsonPath))
}

// flow registers a desktop client with the name, and prepares its sign-in.
func (d deployment) flow(t *testing.T, name string) *testkit.Flow {
	t.Helper()
	return d.Flow(d.Register(t, `{"client_name":"`+name+`","redirect_uris":["`+testkit.RedirectURI+`"],"token_endpoint_auth_method":"none"}`))
}
