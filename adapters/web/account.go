package web

import (
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

const accountPath = "/account"

type account struct {
	User    domain.User
	Grants  []domain.Grant
	CSRF    domain.Hash
	Revoked bool
}

var accountPage = newPage[account]("account.html")

func (p *Pages) openAccount(w http.ResponseWriter, r *http.Request, identity domain.Identity) error {
	visit, err := p.accounts.Open(r.Context(), identity)
	if err == nil {
		p.site.setCookie(w, p.site.cookieName(accountCookie), visit, domain.SignInLifetime)
		seeOther(w, accountPath)
	}
	return err
}

func (p *Pages) visit(r *http.Request) domain.Secret {
	cookie, err := r.Cookie(p.site.cookieName(accountCookie))
	if err != nil {
		return ""
	}
	return domain.Secret(cookie.Value)
}

// formSecret is what a form's token is the hash of. Only the visit's own browser can work it out.
func formSecret(visit domain.Secret) domain.Secret { return "form " + visit }

func (p *Pages) showAccount(w http.ResponseWriter, r *http.Request) {
	if p.movedToCallbackHost(w, r) {
		return
	}
	visit := p.visit(r)
	switch user, grants, err := p.accounts.Connections(r.Context(), visit); {
	case errors.Is(err, domain.ErrUnauthenticated):
		p.begin(w, r, domain.PurposeAccount, domain.Authorization{})
	case err != nil:
		p.site.showError(w, err)
	default:
		accountPage.show(w, p.site, http.StatusOK, account{User: user, Grants: grants, CSRF: formSecret(visit).Hash(), Revoked: r.URL.Query().Has("revoked")})
	}
}

// accountAction answers one of the account page's forms, unless it fails.
type accountAction func(w http.ResponseWriter, r *http.Request, visit domain.Secret, fields url.Values) error

func (p *Pages) accountForm(act accountAction) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		visit := p.visit(r)
		fields, err := httpx.ReadForm(w, r)
		if err == nil && !domain.Hash(fields.Get("csrf")).Matches(formSecret(visit)) {
			err = domain.ErrDenied.Withf("Nothing was changed, because that page is out of date. Open your account page again.")
		}
		if err == nil {
			err = act(w, r, visit, fields)
		}
		if err != nil {
			m := failureMessage(err)
			m.Heading, m.Link, m.LinkText = "That did not work", accountPath, "Back to your account page"
			p.site.showFailure(w, err, m)
		}
	}
}

func (p *Pages) revoke(w http.ResponseWriter, r *http.Request, visit domain.Secret, fields url.Values) error {
	err := p.accounts.Revoke(r.Context(), httpx.Peer(r), visit, fields.Get("grant"))
	if err == nil {
		seeOther(w, accountPath+"?revoked")
	}
	return err
}

func (p *Pages) deleteAccount(w http.ResponseWriter, r *http.Request, visit domain.Secret, _ url.Values) error {
	err := p.accounts.Delete(r.Context(), visit)
	if err == nil {
		p.leaveAccount(w, "Your data has been deleted", "Every connection has ended, and this server no longer holds your credential, your profile or your activity.")
	}
	return err
}

func (p *Pages) closeAccount(w http.ResponseWriter, r *http.Request, visit domain.Secret, _ url.Values) error {
	err := p.accounts.Close(r.Context(), visit)
	if err == nil {
		p.leaveAccount(w, "You have signed out", "Your applications are still connected.")
	}
	return err
}

func (p *Pages) leaveAccount(w http.ResponseWriter, heading, text string) {
	p.site.setCookie(w, p.site.cookieName(accountCookie), "", -time.Second)
	messagePage.show(w, p.site, http.StatusOK, message{Heading: heading, Text: text})
}
