package production

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

type listedGrant struct {
	ID       string `json:"id"`
	UserID   string `json:"user_id"`
	ClientID string `json:"client_id"`
}

type listedUser struct{ ID, Email, Tier string }

func TestGrantsAreListedAndRevokedByIDUserOrClient(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		shared := d.Register(t, testkit.PublicClient)
		alices := []testkit.Tokens{d.SignIn(t, alice), d.SignIn(t, alice), d.Flow(shared).Tokens(t, alice)}
		bobs := []testkit.Tokens{d.SignIn(t, bob), d.Flow(shared).Tokens(t, bob)}
		owners := func(filters ...string) []string {
			return pluck(ask[[]listedGrant](t, d, append([]string{"grants", "list"}, filters...)...), func(g listedGrant) string { return g.UserID })
		}
		same(t, owners(), []string{aliceID, aliceID, aliceID, bobID, bobID})
		same(t, owners("--user", bobID), []string{bobID, bobID})
		same(t, owners("--client", shared.ID), []string{aliceID, bobID})
		same(t, owners("--client", shared.ID, "--user", aliceEmail), []string{aliceID})
		first := ask[[]listedGrant](t, d, "grants", "list")[0]
		shows(t, d.run(t, "grants", "list"), first.ID, "Test client", "tools:write")

		d.refuses(t, "say what to revoke", "grants", "revoke")
		d.refuses(t, "it is empty", "grants", "revoke", "--client", shared.ID, "--user", "")
		d.refuses(t, "No user has", "grants", "revoke", "--client", shared.ID, "--user", "nobody")
		d.refuses(t, "No grant matches", "grants", "revoke", first.ID, "--user", bobID)

		same(t, d.run(t, "grants", "revoke", first.ID), "Revoked 1 grant.\n")
		same(t, d.run(t, "grants", "revoke", "--client", shared.ID), "Revoked 2 grants.\n")
		same(t, ask[map[string]int](t, d, "grants", "revoke", "--user", bobID), map[string]int{"revoked": 1})
		letChangesSpread()
		for _, tokens := range append(bobs, alices[0], alices[2]) {
			d.rejects(t, tokens)
		}
		d.serves(t, alices[1], aliceID)
		same(t, len(d.audit(t, "--type", "token_revoked")), 4)
		same(t, d.adminActions(t), []string{"grants revoke", "grants revoke", "grants revoke"})
	})
}

func TestATierAppliesToExistingTokensAndOutlastsASignIn(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		d.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_RATE_LIMIT_FREE": ""}})
		alices, bobs := d.SignIn(t, alice), d.SignIn(t, bob)
		limit := func(tokens testkit.Tokens) string {
			return d.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusOK).Header.Get("RateLimit-Limit")
		}
		same(t, limit(alices), "100")

		d.refuses(t, "premium", "users", "set-tier", aliceID, "gold")
		d.refuses(t, "No user has", "users", "set-tier", "carol@example.com", "premium")
		shows(t, d.run(t, "users", "set-tier", " Alice@Example.com", "Premium"), "premium tier")
		letChangesSpread()
		same(t, []string{limit(alices), limit(d.SignIn(t, alice)), limit(bobs)}, []string{"500", "500", "100"})
		same(t, ask[[]listedUser](t, d, "users", "list"), []listedUser{{aliceID, aliceEmail, "premium"}, {bobID, "bob@example.org", "free"}})
		shows(t, d.run(t, "users", "list"), "Alice Archer", aliceEmail, "premium")
		same(t, d.adminActions(t), []string{"users set-tier premium"})
	})
}

func TestDeletingAUserLeavesNothingThatNamesThem(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		alices, bobs := d.SignIn(t, alice), d.SignIn(t, bob)
		d.serves(t, alices, aliceID) // its event may still be in the server's queue
		d.run(t, "users", "delete", aliceEmail)
		letChangesSpread()
		d.rejects(t, alices)
		d.serves(t, bobs, bobID)

		d.Restart(t, testkit.Options{}) // a server sweeps soon after it starts
		waitUntil(t, "the late event is swept", func() bool { return len(d.audit(t, "--user", aliceID)) == 0 })
		for _, listing := range []string{"users list", "grants list", "audit"} {
			if out := d.run(t, strings.Fields(listing+" --json")...); strings.Contains(out, alice) || !strings.Contains(out, bobID) {
				t.Errorf("%s should name Bob alone:\n%s", listing, out)
			}
		}
		d.seed(t, func(store *storage.Store) {
			_, err := store.Vault().Get(t.Context(), aliceID)
			same(t, domain.KindOf(err), domain.ErrNotFound)
		})
		same(t, d.adminActions(t), []string{"users delete"})
	})
}

func TestAnEmailThatTwoUsersShareNamesNeither(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{})
	tokens := d.SignIn(t, alice)
	d.seed(t, func(store *storage.Store) {
		testkit.Check(t, store.SaveUser(t.Context(), domain.Identity{Subject: "namesake", Email: aliceEmail}, time.Now()))
	})
	d.refuses(t, "2 users have the email", "users", "delete", aliceEmail)
	d.run(t, "users", "delete", "namesake")
	d.serves(t, tokens, aliceID)
}
