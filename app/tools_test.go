package app_test

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/golang/mock/gomock"

	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
	"github.com/gatehouse/gatehouse/ports/mocks"
)

// toolsRig is the use case over mocked ports, with the tools "read" and "write". It is also the audit log.
type toolsRig struct {
	tools     *app.Tools
	toolset   *mocks.MockMCPToolsetMockRecorder
	refresher *mocks.MockCredentialRefresherMockRecorder
	grants    *mocks.MockGrantStoreMockRecorder
	stored    domain.Credential
	events    []domain.Event
}

func (r *toolsRig) Record(event domain.Event) { r.events = append(r.events, event) }

var (
	oldCredential = domain.Credential{AccessToken: "old", RefreshToken: "refresh"}
	newCredential = domain.Credential{AccessToken: "new", RefreshToken: "refresh"}
	anything      = gomock.Any()
)

func newToolsRig(t *testing.T, stored domain.Credential) *toolsRig {
	control := gomock.NewController(t)
	toolset, vault, grants := mocks.NewMockMCPToolset(control), mocks.NewMockTokenVault(control), mocks.NewMockGrantStore(control)
	identity, refresher := mocks.NewMockIdentityProvider(control), mocks.NewMockCredentialRefresher(control)
	r := &toolsRig{toolset: toolset.EXPECT(), refresher: refresher.EXPECT(), grants: grants.EXPECT(), stored: stored}
	identity.EXPECT().Describe().Return(domain.ProviderInfo{Title: "Vendor"}).AnyTimes()
	r.toolset.Tools(anything, anything).Return([]domain.Tool{{Name: "read", Hints: domain.ToolHints{ReadOnly: true}}, {Name: "write"}}, nil).AnyTimes()
	vault.EXPECT().Update(anything, alice.Subject, anything).AnyTimes().DoAndReturn(func(_ context.Context, _ string, change ports.CredentialChange) error {
		next, err := change(r.stored)
		if err == nil {
			r.stored = next
		}
		return err
	})
	provider := struct {
		ports.IdentityProvider
		ports.CredentialRefresher
	}{identity, refresher}
	r.tools = app.NewTools([]ports.MCPToolset{toolset}, app.NewCredentials(provider, vault, grants), r)
	return r
}

func callerWith(credential domain.Credential) domain.Caller {
	return domain.Caller{Identity: alice, Scope: domain.ScopeWrite, Credential: credential}
}

// expectCall lets the tool run once with the credential. Without a failure, it answers "done".
func (r *toolsRig) expectCall(credential domain.Credential, failure error) {
	r.toolset.Call(anything, callerWith(credential), anything, anything).Return(domain.TextResult("done"), failure)
}

func (r *toolsRig) wantResult(t *testing.T, credential domain.Credential, tool, want string) {
	t.Helper()
	result, err := r.tools.Call(t.Context(), callerWith(credential), tool, nil)
	if err != nil || !strings.Contains(result.Content[0].Text, want) || result.IsError == (want == "done") {
		t.Fatalf("got %+v, %v; want %q", result, err, want)
	}
}

func TestWhenTheVendorRefusesACredential(t *testing.T) {
	t.Run("a read is repeated with a refreshed one", func(t *testing.T) {
		r := newToolsRig(t, oldCredential)
		r.expectCall(oldCredential, domain.ErrCredentialDead)
		r.refresher.Refresh(anything, oldCredential).Return(newCredential, nil)
		r.expectCall(newCredential, nil)
		r.wantResult(t, oldCredential, "read", "done")
	})
	t.Run("a write is not repeated", func(t *testing.T) {
		r := newToolsRig(t, oldCredential)
		r.expectCall(oldCredential, domain.ErrCredentialDead)
		r.refresher.Refresh(anything, oldCredential).Return(newCredential, nil)
		r.wantResult(t, oldCredential, "write", "Check what it changed")
	})
	t.Run("one stored meanwhile is used, and not refreshed", func(t *testing.T) {
		r := newToolsRig(t, newCredential)
		r.expectCall(oldCredential, domain.ErrCredentialDead)
		r.expectCall(newCredential, nil)
		r.wantResult(t, oldCredential, "read", "done")
	})
	t.Run("an outage of the refresh keeps it", func(t *testing.T) {
		r := newToolsRig(t, oldCredential)
		r.expectCall(oldCredential, domain.ErrCredentialDead)
		r.refresher.Refresh(anything, oldCredential).Return(domain.Credential{}, domain.ErrDenied.Withf("The vendor is confused."))
		r.wantResult(t, oldCredential, "read", "confused")
		if !r.stored.Same(oldCredential) {
			t.Error("the credential was dropped")
		}
	})
	t.Run("a refused refresh ends the person's grants", func(t *testing.T) {
		r := newToolsRig(t, oldCredential)
		r.expectCall(oldCredential, domain.ErrCredentialDead)
		r.refresher.Refresh(anything, oldCredential).Return(domain.Credential{}, domain.ErrCredentialDead)
		r.grants.RevokeGrants(anything, domain.GrantFilter{Subject: alice.Subject}, anything)
		if _, err := r.tools.Call(t.Context(), callerWith(oldCredential), "read", nil); !errors.Is(err, domain.ErrCredentialDead) || r.stored.AccessToken != "" {
			t.Errorf("got %v, with %q stored", err, r.stored.AccessToken.Reveal())
		}
	})
}

func TestACredentialAboutToExpireOutlastsAnOutageOfTheRefresh(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		expiring := oldCredential
		expiring.ExpiresAt = time.Now().Add(10 * time.Second)
		r := newToolsRig(t, expiring)
		r.refresher.Refresh(anything, expiring).Return(domain.Credential{}, domain.ErrTimeout.Withf("The vendor is slow.")).Times(2)
		r.expectCall(expiring, nil)
		r.wantResult(t, expiring, "read", "done")
		time.Sleep(10 * time.Second)
		r.wantResult(t, expiring, "read", "slow")
	})
}

func TestAToolCallMayTakeSixtySeconds(t *testing.T) {
	for takes, want := range map[time.Duration]string{time.Minute - time.Millisecond: "done", time.Hour: "60 seconds"} {
		synctest.Test(t, func(t *testing.T) {
			r := newToolsRig(t, oldCredential)
			r.toolset.Call(anything, anything, anything, anything).DoAndReturn(
				func(ctx context.Context, _ domain.Caller, _ string, _ json.RawMessage) (domain.ToolResult, error) {
					select {
					case <-time.After(takes):
					case <-ctx.Done():
					}
					return domain.TextResult("done"), ctx.Err()
				})
			started := time.Now()
			r.wantResult(t, oldCredential, "write", want)
			if took := time.Since(started); took != min(takes, time.Minute) {
				t.Errorf("the call took %s of fake time", took)
			}
		})
	}
}

func TestAnUnclassifiedErrorReachesNeitherTheModelNorTheAuditLog(t *testing.T) {
	r := newToolsRig(t, oldCredential)
	r.expectCall(oldCredential, errors.New("GET https://vendor.example/?key=hunter2"))
	result, err := r.tools.Call(t.Context(), callerWith(oldCredential), "read", nil)
	must(t, err)
	details, err := json.Marshal(r.events[0].Details)
	must(t, err)
	if shown := result.Content[0].Text + string(details); !result.IsError || strings.Contains(shown, "hunter2") {
		t.Errorf("got %s", shown)
	}
}
