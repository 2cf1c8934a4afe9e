package web

import (
	"cmp"
	"net/http"
	"time"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

type sessionResponse struct {
	Token     string       `json:"token"`
	ExpiresIn int          `json:"expires_in"`
	TokenType string       `json:"token_type"`
	User      *sessionUser `json:"user,omitempty"`
}

type sessionUser struct {
	ID       string      `json:"id"`
	Email    string      `json:"email"`
	Username string      `json:"username"`
	TeamID   string      `json:"team_id"`
	Team     sessionTeam `json:"team"`
}

type sessionTeam struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

type sessionToken struct {
	Identity  domain.Identity
	Token     domain.Secret
	ExpiresAt time.Time
}

var tokenPage = newPage[sessionToken]("token.html")

// beginSession sets no cookie, since a script may hand the sign-in to a browser.
func (p *Pages) beginSession(w http.ResponseWriter, r *http.Request) (domain.SignIn, bool) {
	signIn, err := p.signIns.Begin(r.Context(), httpx.Peer(r), domain.PurposeSession, domain.NewSecret(), domain.Authorization{})
	if err != nil {
		p.refuse(w, r, signIn, err)
	}
	return signIn, err == nil
}

func (p *Pages) startSession(w http.ResponseWriter, r *http.Request) {
	signIn, ok := p.beginSession(w, r)
	if !ok {
		return
	}
	if _, pasted := p.signIns.Prompt(); pasted {
		p.showForm(w, form{SignIn: signIn}, nil)
		return
	}
	location, err := p.signIns.Depart(r.Context(), httpx.Peer(r), signIn)
	if err != nil {
		p.refuse(w, r, signIn, err)
		return
	}
	w.Header().Set("Location", location)
	w.WriteHeader(http.StatusFound)
}

// startSessionWithKey lets a script trade a key for a token in one request.
func (p *Pages) startSessionWithKey(w http.ResponseWriter, r *http.Request) {
	fields, err := httpx.ReadForm(w, r)
	if _, pasted := p.signIns.Prompt(); err == nil && !pasted {
		err = domain.ErrInvalid.Withf("%s signs people in on its own site. Use GET, and open the Location in a browser.", p.site.Provider.Title)
	}
	if err != nil {
		p.refuse(w, r, domain.SignIn{}, err)
	} else if signIn, ok := p.beginSession(w, r); ok {
		p.approve(w, r, signIn, fields)
	}
}

// submitSessionKey takes the key form of /auth/login. It can finish no other kind of sign-in, since it offers no cookie.
func (p *Pages) submitSessionKey(w http.ResponseWriter, r *http.Request) {
	fields, err := httpx.ReadForm(w, r)
	var signIn domain.SignIn
	if err == nil {
		signIn, err = p.signIns.Resume(r.Context(), httpx.Peer(r), domain.StageForm, domain.Secret(fields.Get("state")), nil)
	}
	if err != nil {
		p.refuse(w, r, signIn, err)
		return
	}
	p.approve(w, r, signIn, fields)
}

func (p *Pages) issueSession(w http.ResponseWriter, r *http.Request, signIn domain.SignIn, identity domain.Identity) error {
	token, err := p.sessions.Start(r.Context(), httpx.Peer(r), signIn, identity)
	if err != nil {
		return err
	}
	if prefersHTML(r) {
		tokenPage.show(w, p.site, http.StatusOK, sessionToken{Identity: identity, Token: token, ExpiresAt: time.Now().Add(p.policy.SessionTTL)})
		return nil
	}
	team := sessionTeam(identity.Workspace())
	p.writeSession(w, token, &sessionUser{ID: identity.Subject, Email: identity.Email, Username: identity.Name, TeamID: team.ID, Team: team})
	return nil
}

func (p *Pages) writeSession(w http.ResponseWriter, token domain.Secret, user *sessionUser) {
	httpx.WriteJSON(w, http.StatusOK, sessionResponse{Token: token.Reveal(), ExpiresIn: int(p.policy.SessionTTL.Seconds()), TokenType: "Bearer", User: user})
}

func (p *Pages) refreshSession(w http.ResponseWriter, r *http.Request) {
	caller, ok := p.sessionCaller(w, r)
	if !ok {
		return
	}
	token, err := p.sessions.Refresh(r.Context(), caller)
	if err != nil {
		p.failSession(w, err, map[domain.Kind]string{domain.ErrCredentialDead: refreshFailed, domain.ErrUnavailable: refreshFailed, domain.ErrOutcomeUnknown: refreshFailed})
		return
	}
	p.writeSession(w, token, nil)
}

func (p *Pages) endSession(w http.ResponseWriter, r *http.Request) {
	caller, ok := p.sessionCaller(w, r)
	if !ok {
		return
	}
	if err := p.sessions.End(r.Context(), caller); err != nil {
		p.failSession(w, err, nil)
		return
	}
	httpx.WriteJSON(w, http.StatusOK, map[string]bool{"success": true})
}

func (p *Pages) sessionCaller(w http.ResponseWriter, r *http.Request) (caller domain.Caller, ok bool) {
	token, err := httpx.Bearer(r)
	if err == nil {
		caller, err = p.sessions.Authenticate(r.Context(), httpx.Peer(r), token)
	}
	if err != nil {
		p.failSession(w, err, nil)
	}
	return caller, err == nil
}

const refreshFailed = "refresh_failed"

// failSession answers in JSON. codes are those that the route uses in place of the usual ones.
func (p *Pages) failSession(w http.ResponseWriter, err error, codes map[domain.Kind]string) {
	p.site.logOutage(err)
	problem, status, kind := httpx.ProblemFor(err), httpx.Status(w, err), domain.KindOf(err)
	if problem.Code = cmp.Or(codes[kind], problem.Code); problem.Code == refreshFailed {
		problem.Details.Reason = string(kind)
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
	}
	problem.Write(w, status)
}
