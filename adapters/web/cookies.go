package web

import (
	"crypto/rand"
	"net/http"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	browserCookiePrefix = "gatehouse_browser_"
	accountCookie       = "gatehouse_account"
	// browserCookieLife outlasts both stages of a sign-in.
	browserCookieLife = 3 * domain.SignInLifetime
)

// cookieName adds the prefix that stops any other host, or plain HTTP, from setting the cookie.
func (site Site) cookieName(name string) string {
	if site.Origin.Secure() {
		return "__Host-" + name
	}
	return name
}

// setCookie uses Lax, since the cookie must come along when the provider sends the browser back.
func (site Site) setCookie(w http.ResponseWriter, fullName string, value domain.Secret, life time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name: fullName, Value: value.Reveal(), Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, Secure: site.Origin.Secure(), SameSite: http.SameSiteLaxMode,
	})
}

// markBrowser returns the secret that tells this browser from others, and sets or renews its cookie.
// A new cookie has a name of its own, so that two tabs that open at once do not overwrite each other's.
func (site Site) markBrowser(w http.ResponseWriter, r *http.Request) domain.Secret {
	name, value := site.cookieName(browserCookiePrefix)+rand.Text()[:8], domain.NewSecret()
	if held := site.browserCookies(r); len(held) > 0 {
		name, value = held[0].Name, domain.Secret(held[0].Value)
	}
	site.setCookie(w, name, value, browserCookieLife)
	return value
}

func (site Site) browserMarks(r *http.Request) []domain.Secret {
	var marks []domain.Secret
	for _, cookie := range site.browserCookies(r) {
		marks = append(marks, domain.Secret(cookie.Value))
	}
	return marks
}

func (site Site) browserCookies(r *http.Request) []*http.Cookie {
	var held []*http.Cookie
	for _, cookie := range r.Cookies() {
		if strings.HasPrefix(cookie.Name, site.cookieName(browserCookiePrefix)) && len(cookie.Value) == domain.SecretLength {
			held = append(held, cookie)
		}
	}
	return held
}
