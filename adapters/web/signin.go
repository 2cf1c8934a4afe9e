package web

import (
	"context"
	"html/template"
	"net/http"
	"net/url"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
)

// Authorizer is the protocol side of /authorize.
type Authorizer interface {
	// Check validates a request's query.
	Check(ctx context.Context, peer domain.Peer, query string) (domain.Authorization, error)
	// Approve and Refuse return where to send the browser with the outcome.
	Approve(ctx context.Context, peer domain.Peer, signIn domain.SignIn, identity domain.Identity) (string, error)
	Refuse(request domain.Authorization, why error) string
}

// Pages takes a person through a sign-in, whether it is for a client, a session token or their account page.
type Pages struct {
	site       Site
	policy     app.Policy
	authorizer Authorizer
	signIns    *app.SignIns
	sessions   *app.Sessions
	accounts   *app.Accounts
}

// NewPages returns the pages.
func NewPages(site Site, policy app.Policy, authorizer Authorizer, signIns *app.SignIns, sessions *app.Sessions, accounts *app.Accounts) *Pages {
	return &Pages{site: site, policy: policy, authorizer: authorizer, signIns: signIns, sessions: sessions, accounts: accounts}
}

func (p *Pages) askConsent(w http.ResponseWriter, r *http.Request) {
	if p.movedToCallbackHost(w, r) {
		return
	}
	request, err := p.authorizer.Check(r.Context(), httpx.Peer(r), r.URL.RawQuery)
	if err != nil {
		p.site.showError(w, err)
		return
	}
	p.begin(w, r, domain.PurposeClient, request)
}

// movedToCallbackHost sends a browser that came to localhost on to 127.0.0.1, or the
// other way round: its cookie must be set for the host that the provider will return it to.
func (p *Pages) movedToCallbackHost(w http.ResponseWriter, r *http.Request) bool {
	if _, pasted := p.signIns.Prompt(); pasted || p.site.Origin.Spelled(r.Host) == p.site.Origin {
		return false
	}
	seeOther(w, p.site.Origin.String()+r.URL.RequestURI())
	return true
}

func (p *Pages) begin(w http.ResponseWriter, r *http.Request, purpose domain.Purpose, request domain.Authorization) {
	signIn, err := p.signIns.Begin(r.Context(), httpx.Peer(r), purpose, p.site.markBrowser(w, r), request)
	if err != nil {
		p.site.showError(w, p.site.reportSignIn(r, domain.SignIn{Purpose: purpose, Authorization: request}, domain.StepAuthorize, err))
		return
	}
	p.showForm(w, form{SignIn: signIn}, nil)
}

// submitSignIn takes the consent form, or the account page's sign-in form.
func (p *Pages) submitSignIn(w http.ResponseWriter, r *http.Request) {
	fields, err := httpx.ReadForm(w, r)
	var signIn domain.SignIn
	if err == nil {
		signIn, err = p.signIns.Resume(r.Context(), httpx.Peer(r), domain.StageForm, domain.Secret(fields.Get("sign_in")), p.site.browserMarks(r))
	}
	switch answers := fields["approved"]; {
	case err != nil:
		p.site.showError(w, err)
	case len(answers) == 1 && answers[0] == "true":
		p.approve(w, r, signIn, fields)
	case len(answers) == 1 && answers[0] == "false":
		if err := p.signIns.Decline(r.Context(), httpx.Peer(r), signIn); err != nil {
			p.site.showError(w, err)
			return
		}
		p.abandon(w, r, signIn, domain.ErrDeclined.Withf("The person denied the request."))
	default:
		failure := domain.ErrInvalid.Withf("The form did not say whether you allow this. Go back, and choose one of its buttons.")
		p.site.showError(w, p.site.reportSignIn(r, signIn, domain.StepConsent, failure))
	}
}

func (p *Pages) approve(w http.ResponseWriter, r *http.Request, offered domain.SignIn, fields url.Values) {
	signIn, readOnly := offered, fields.Has("read_only")
	if readOnly {
		signIn.Authorization.Scope = domain.ScopeRead
	}
	var err error
	if _, pasted := p.signIns.Prompt(); pasted {
		var identity domain.Identity
		if identity, err = p.signIns.FinishWithSecret(r.Context(), httpx.Peer(r), signIn, domain.Secret(fields.Get("api_key"))); err == nil {
			p.conclude(w, r, signIn, identity)
			return
		}
	} else {
		var location string
		if location, err = p.signIns.Depart(r.Context(), httpx.Peer(r), signIn); err == nil {
			seeOther(w, location)
			return
		}
	}
	if domain.KindOf(err) == domain.ErrNotFound || signIn.Purpose == domain.PurposeSession && !prefersHTML(r) {
		p.refuse(w, r, signIn, err)
		return
	}
	p.showForm(w, form{SignIn: offered, ReadOnly: readOnly}, err)
}

// callback takes the browser back from the provider.
func (p *Pages) callback(w http.ResponseWriter, r *http.Request) {
	params := r.URL.Query()
	signIn, err := p.signIns.Resume(r.Context(), httpx.Peer(r), domain.StageCallback, domain.Secret(params.Get("state")), p.site.browserMarks(r))
	if err != nil {
		p.refuse(w, r, signIn, err)
		return
	}
	identity, err := p.signIns.FinishWithCallback(r.Context(), httpx.Peer(r), signIn, params)
	if err != nil {
		p.abandon(w, r, signIn, err)
		return
	}
	p.conclude(w, r, signIn, identity)
}

// conclude gives a person who has signed in what they came for.
func (p *Pages) conclude(w http.ResponseWriter, r *http.Request, signIn domain.SignIn, identity domain.Identity) {
	var err error
	switch signIn.Purpose {
	case domain.PurposeSession:
		err = p.issueSession(w, r, signIn, identity)
	case domain.PurposeAccount:
		err = p.openAccount(w, r, identity)
	case domain.PurposeClient:
		var location string
		if location, err = p.authorizer.Approve(r.Context(), httpx.Peer(r), signIn, identity); err == nil {
			seeOther(w, location)
		}
	}
	if err != nil {
		p.abandon(w, r, signIn, p.site.reportSignIn(r, signIn, domain.StepConsent, err))
	}
}

// abandon ends a sign-in on which the person has acted. Unless they said no themselves, they
// see the reason before they return to the client, since few clients would show it to them.
func (p *Pages) abandon(w http.ResponseWriter, r *http.Request, signIn domain.SignIn, err error) {
	if signIn.Purpose != domain.PurposeClient {
		p.refuse(w, r, signIn, err)
		return
	}
	location := p.authorizer.Refuse(signIn.Authorization, err)
	if domain.KindOf(err) == domain.ErrDeclined {
		seeOther(w, location)
		return
	}
	m := failureMessage(err)
	m.Link, m.LinkText = template.URL(location), "Return to the application"
	p.site.showFailure(w, err, m)
}

// refuse answers a browser with a page, and a script with JSON. signIn is zero when it is not known.
func (p *Pages) refuse(w http.ResponseWriter, r *http.Request, signIn domain.SignIn, err error) {
	if prefersHTML(r) || signIn.Purpose == domain.PurposeClient || signIn.Purpose == domain.PurposeAccount {
		p.site.showError(w, err)
		return
	}
	p.failSession(w, err, map[domain.Kind]string{domain.ErrNotFound: "invalid_state", domain.ErrCredentialDead: "access_denied"})
}
