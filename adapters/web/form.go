package web

import (
	"net/http"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// form is the page on which a person approves a sign-in.
type form struct {
	SignIn domain.SignIn
	// Prompt is nil when the provider signs people in on its own site.
	Prompt *domain.SecretPrompt
	// Problem and ReadOnly come from an attempt that failed.
	Problem  string
	ReadOnly bool
}

var (
	consentPage = newPage[form]("consent.html")
	signInPage  = newPage[form]("signin.html")
)

// Redirect returns where the client's code will go.
func (f form) Redirect() (domain.Redirect, error) {
	return domain.ParseRedirect(f.SignIn.Authorization.Proof.RedirectURI)
}

// Publisher returns the host that vouches for the client's name, if any does.
func (f form) Publisher() string {
	host, _ := domain.DocumentHost(f.SignIn.Authorization.ClientID)
	return host
}

// showForm shows a sign-in's form, with the reason if an attempt has failed. It never shows the key again.
func (p *Pages) showForm(w http.ResponseWriter, f form, failure error) {
	if prompt, ok := p.signIns.Prompt(); ok {
		f.Prompt = &prompt
	}
	status := http.StatusOK
	if failure != nil {
		f.Problem = domain.Classify(failure).Message
		if status = httpx.Status(w, failure); status == http.StatusUnauthorized {
			status = http.StatusBadRequest // a 401 would need a challenge
		}
	}
	page := signInPage
	if f.SignIn.Purpose == domain.PurposeClient {
		page = consentPage
	}
	page.show(w, p.site, status, f)
}
