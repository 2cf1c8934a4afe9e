package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// ClickUp answers 401 to a revoked token and to a mistyped id alike. Only the code tells them apart.
var (
	revokedCode  = regexp.MustCompile(`^OAUTH_0(19|21|25|77)$`)
	noAccessCode = regexp.MustCompile(`^OAUTH_0(23|26|27|29|3\d|4[0-5]|55|64)$`)
)

// errDoubtfulToken is the cause of a 401 that may or may not be about the token.
var errDoubtfulToken = errors.New("a 401 of unknown meaning")

func errDeadToken() *domain.Error {
	return domain.ErrCredentialDead.Withf("ClickUp no longer accepts this token. Sign in again.")
}

func errUnexpectedReply() *domain.Error {
	return domain.ErrUnavailable.Withf("ClickUp sent a reply without what was asked for. Try again later.")
}

func errUnconfirmedWrite() *domain.Error {
	return domain.ErrOutcomeUnknown.Withf("ClickUp's reply does not say what it stored. The outcome is unknown: check before trying again.")
}

// refusal holds ClickUp's error bodies: v2's, v3's, and OAuth's.
type refusal struct {
	status  int
	Code    string `json:"ECODE"`
	Err     string `json:"err"`
	Message string `json:"message"`
	Reason  string `json:"error"`
}

// Error leaves out ClickUp's words, which may quote the request and so must not be logged.
func (r *refusal) Error() string {
	return fmt.Sprintf("status %d %s", r.status, domain.OneLine(r.Code, 20))
}

func (r *refusal) quote() string {
	said := domain.OneLine(cmp.Or(r.Err, r.Message, r.Reason, http.StatusText(r.status)), 400)
	said = fmt.Sprintf("ClickUp answered %d %s", r.status, strings.TrimRight(said, "."))
	if r.Code != "" {
		said += " (" + domain.OneLine(r.Code, 20) + ")"
	}
	return said + "."
}

func explain(resp *upstream.Response) *domain.Error {
	r := &refusal{status: resp.Status}
	_ = json.Unmarshal(resp.Body, r) // keep what fits; the body may not even be JSON
	switch {
	case r.status == http.StatusTooManyRequests:
		return rateLimited(resp)
	case r.Code == "ITEMV2_003": // a bad query value, which ClickUp calls a fault of its own
		return domain.ErrInvalid.Withf("ClickUp cannot use one of these values. %s", r.quote()).Because(r)
	case r.status/100 != 4:
		return domain.ErrUnavailable.Withf("ClickUp has a fault. %s", r.quote()).Because(r)
	case revokedCode.MatchString(r.Code):
		return errDeadToken().Because(r)
	case r.Code == "ITEM_013":
		return domain.ErrNotFound.Withf("That task has been deleted. %s", r.quote()).Because(r)
	case noAccessCode.MatchString(r.Code) || r.status == http.StatusNotFound:
		return domain.ErrNotFound.Withf("Not found: the id is wrong, you have no access to it, or its workspace was not ticked at sign-in. %s",
			r.quote()).Because(r)
	case r.status == http.StatusUnauthorized:
		return domain.ErrDenied.Withf("Check the id, and that you have access to it. %s", r.quote()).Because(errors.Join(r, errDoubtfulToken))
	case r.status == http.StatusForbidden:
		return domain.ErrDenied.Withf("Your role or the workspace's plan does not allow this. %s", r.quote()).Because(r)
	}
	return domain.ErrInvalid.Withf("%s", r.quote()).Because(r)
}

// rateLimited reads the time of the reset. Without one, it leaves the reply to the upstream client.
func rateLimited(resp *upstream.Response) *domain.Error {
	reset, _ := strconv.ParseInt(resp.Header.Get("X-RateLimit-Reset"), 10, 64) // what is not a number reads as 0
	if reset <= 0 || reset > math.MaxUint32 {
		return nil
	}
	return upstream.RateLimited("ClickUp", max(resp.Until(time.Unix(reset, 0)), time.Second))
}
