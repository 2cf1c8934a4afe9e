package quo

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// ErrAccountBlocked is the cause of a refusal that would meet a text to anyone else too.
var ErrAccountBlocked = errors.New("the workspace cannot send")

// A remedy is the advice for one kind of refusal. Only v1 has codes, so the wording identifies it too.
type remedy struct {
	code    string
	wording *regexp.Regexp
	advice  string
	cause   error
}

// The first match wins: the daily cap's title also mentions A2P.
var remedies = []remedy{
	{"0204403", regexp.MustCompile(`daily .*(cap|limit)`),
		"The carriers' daily cap on texts is used up. Try again tomorrow.", ErrAccountBlocked},
	{"0206400", regexp.MustCompile(`a2p|10dlc|carrier registration|registration (is )?not approved`),
		"Texting US numbers needs an approved carrier registration, which a workspace owner or admin completes in Quo's settings.", nil},
	{"0201402", regexp.MustCompile(`subscription.*expired`),
		"The Quo subscription has expired. A workspace owner must renew the plan.", ErrAccountBlocked},
	{"", regexp.MustCompile(`\bcredits?\b|\bbalance\b|\bfunds\b`),
		"The prepaid credit is used up. A workspace owner or admin must add credit in Quo's billing settings.", ErrAccountBlocked},
	{"0600402", regexp.MustCompile(`open tasks`),
		"The workspace has too many open tasks. Complete or delete some first.", nil},
	{"0202403", regexp.MustCompile(`not phone number user`),
		"The user is not a member of that Quo number. Use another number, or add them to it in Quo.", nil},
	{"", regexp.MustCompile(`\binternational (messag|text|sms)`),
		"International texting is off. A workspace owner or admin can turn it on in Quo.", nil},
	{"", regexp.MustCompile(`\bplans?\b`),
		"The workspace's plan does not cover this. Call summaries and transcripts need the Business or Scale plan.", nil},
	{"", regexp.MustCompile(`read-only|\bintegration\b`),
		"A contact that an integration owns can be changed only in the system it came from.", nil},
}

// problem holds all three of Quo's error bodies: the dated one, v1's with a code, and one nested under "error".
type problem struct {
	Title, Message, Code, Trace string
	Errors                      []struct{ Path, Message string }
	Error                       struct{ Key, Message, Trace string }
}

func explain(resp *upstream.Response) *domain.Error {
	var p problem
	_ = json.Unmarshal(resp.Body, &p) // keep what fits; the body may not even be JSON
	said := p.describe(resp.Status)
	switch status := resp.Status; {
	case status == http.StatusUnauthorized:
		return domain.ErrCredentialDead.Withf("Quo no longer accepts this API key. Sign in again with a working one.")
	case status >= http.StatusInternalServerError:
		return domain.ErrUnavailable.Withf("Quo has a fault. %s", said)
	case status == http.StatusRequestTimeout:
		return domain.ErrTimeout.Withf("The request did not reach Quo in time. %s", said)
	case status == http.StatusTooManyRequests || status < http.StatusBadRequest:
		return nil
	case status == http.StatusNotFound:
		return domain.ErrNotFound.Withf("Not found: check the id, which must be from this workspace. %s", said)
	}
	if r, ok := p.remedy(); ok {
		return domain.ErrDenied.Withf("%s %s", r.advice, said).Because(r.cause)
	}
	switch resp.Status {
	case http.StatusPaymentRequired:
		return domain.ErrDenied.Withf("A workspace owner should check the plan and the prepaid credit in Quo. %s", said).Because(ErrAccountBlocked)
	case http.StatusForbidden:
		return domain.ErrDenied.Withf("The API key works, but the workspace does not allow this. %s", said)
	case http.StatusConflict:
		return domain.ErrConflict.Withf("This conflicts with something that exists; look for that first. %s", said)
	}
	return domain.ErrInvalid.Withf("Correct the request before trying again. %s", said)
}

func (p problem) summary() string {
	parts := []string{cmp.Or(p.Title, p.Error.Key), cmp.Or(p.Message, p.Error.Message)}
	return strings.Join(slices.DeleteFunc(slices.Compact(parts), func(part string) bool { return part == "" }), ": ")
}

func (p problem) remedy() (remedy, bool) {
	wording := strings.ToLower(p.summary())
	i := slices.IndexFunc(remedies, func(r remedy) bool { return r.code != "" && r.code == p.Code })
	if i < 0 {
		i = slices.IndexFunc(remedies, func(r remedy) bool { return r.wording.MatchString(wording) })
	}
	if i < 0 {
		return remedy{}, false
	}
	return remedies[i], true
}

// describe quotes the reply in one sentence, with the trace that Quo's support asks for.
func (p problem) describe(status int) string {
	details := []string{cmp.Or(p.summary(), http.StatusText(status))}
	for _, field := range p.Errors {
		details = append(details, field.Path+" "+field.Message)
	}
	said := fmt.Sprintf("Quo answered %d %s", status, strings.TrimRight(domain.OneLine(strings.Join(details, "; "), 500), "."))
	if trace := cmp.Or(p.Trace, p.Error.Trace); trace != "" {
		said += " (trace " + domain.OneLine(trace, 64) + ")"
	}
	return said + "."
}
